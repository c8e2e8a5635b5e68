"""What is passed on as a file: the report, the contractor's sheet and their templates."""

import jinja2

from wzsim.export.bare_names import BareNames
from wzsim.scenario.wording import for_reader
from wzsim.support.messages import Message

TEMPLATES = jinja2.Environment(
    loader=jinja2.ChoiceLoader(
        [jinja2.PackageLoader("wzapp.documents"), jinja2.PackageLoader("wzapp.replay")]
    ),
    autoescape=True,
    trim_blocks=True,
    lstrip_blocks=True,
)


def document(template: str, names: BareNames | None = None) -> jinja2.Template:
    """The template of a page that is passed on. It prints no flag, no key and no path in `names`."""

    def shown(value: object) -> object:
        if isinstance(value, Message):
            value = for_reader(value)
        is_markup = hasattr(value, "__html__")  # made of values that have come this way already
        return names.within(value) if names and not is_markup else value

    return TEMPLATES.overlay(finalize=shown, cache_size=0).get_template(template)
