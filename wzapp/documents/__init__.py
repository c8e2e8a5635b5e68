"""What is passed on as a file: the report, the contractor's sheet and their templates."""

import jinja2

TEMPLATES = jinja2.Environment(
    loader=jinja2.ChoiceLoader(
        [jinja2.PackageLoader("wzapp.documents"), jinja2.PackageLoader("wzapp.replay")]
    ),
    autoescape=True,
    trim_blocks=True,
    lstrip_blocks=True,
)
