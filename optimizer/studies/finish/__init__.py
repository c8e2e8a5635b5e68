"""When the work ends if days are lost to the weather, and the cheapest plan that is likely to be on time."""

from optimizer.studies.finish.study import Finish, finish

__all__ = ["Finish", "finish"]
