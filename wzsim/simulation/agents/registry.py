"""A Mesa model that lists its agents only once somebody asks for them."""

from itertools import count
from typing import Any

import mesa


class ListedOnDemand(mesa.Model):
    """Mesa's sets of agents cost as much to keep as a short trip does to drive, and few runs read them.

    So agents wait in a plain dictionary until the first look at those sets. From then on Mesa keeps them.
    """

    def __init__(self, rng: int) -> None:
        self._unlisted: dict[mesa.Agent, None] | None = {}
        self._numbers = count(1)
        super().__init__(rng=rng)

    def register_agent(self, agent: mesa.Agent) -> None:
        if self._unlisted is None:
            super().register_agent(agent)
        else:
            self._unlisted[agent] = None
        agent.unique_id = next(self._numbers)  # some versions of Mesa number an agent as they list it

    def deregister_agent(self, agent: mesa.Agent) -> None:
        if not self.drop_if_unlisted(agent):
            super().deregister_agent(agent)

    def drop_if_unlisted(self, agent: mesa.Agent) -> bool:
        """A short way to remove an agent that Mesa has never been told of."""
        if self._unlisted is None:
            return False
        self._unlisted.pop(agent, None)
        return True

    def _list_agents(self) -> None:
        unlisted = self._unlisted or ()
        self._unlisted = None
        for agent in unlisted:
            number = agent.unique_id
            super().register_agent(agent)
            agent.unique_id = number

    @property
    def agents(self) -> Any:
        self._list_agents()
        return super().agents

    @property
    def agents_by_type(self) -> Any:
        self._list_agents()
        return super().agents_by_type

    @property
    def agent_types(self) -> Any:
        self._list_agents()
        return super().agent_types

    def remove_all_agents(self) -> None:
        self._list_agents()
        super().remove_all_agents()
