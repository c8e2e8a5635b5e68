"""`[planner]`: what a saved form remembers of where its figures came from. It changes no price."""

from wzsim.scenario.declaration import optional
from wzsim.scenario.values import Name, Section, Several


class Planner(Section):
    """The planner writes this table when it saves a job. It changes no price.

    Every result says how many figures are still assumed, and the report and the workbook list them. Such a
    file leaves out each key whose field was blank.
    """

    typical_job: Name | None = optional(None, "Typical job", form=None)
    """The planner's name for the job that the form started from."""
    title: Name | None = optional(None, "Title of the typical job", form=None)
    """What the results call that job."""
    assumed: Several[Name] = optional((), "Assumed keys", form=None)
    """The keys that still hold that job's figures. `--set` takes a key off this list. If you change or
    confirm a figure in the file, take its key off yourself."""
    automatic: Several[Name] = optional((), "Automatic keys", form=None)
    """The keys whose figures the form supplied for a blank field, which is blank again when it is opened."""
