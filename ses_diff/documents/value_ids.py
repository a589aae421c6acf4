"""Numbers JSON values for the engine: two share a number exactly when they are equal."""

from __future__ import annotations

from array import array
from collections.abc import Hashable, Iterable

from ses_diff.documents.values import Value


class ValueIds:
    """The values must outlive this, since it remembers arrays and objects by their address."""

    def __init__(self) -> None:
        self._numbers: dict[Hashable, int] = {}
        self._containers: dict[int, int] = {}

    def of(self, value: Value) -> int:
        if not isinstance(value, list | dict):
            return self._numbers.setdefault(value, len(self._numbers))
        if id(value) not in self._containers:
            self._number_within(value)
        return self._containers[id(value)]

    def of_all(self, values: Iterable[Value]) -> array[int]:
        return array("I", map(self.of, values))

    def _number_within(self, outermost: list[Value] | dict[str, Value]) -> None:
        containers = [outermost]
        for container in containers:
            members = container.values() if isinstance(container, dict) else container
            containers += [member for member in members if isinstance(member, list | dict)]
        for container in reversed(containers):  # Members come before their container.
            key: Hashable
            if isinstance(container, dict):
                key = frozenset(zip(container, map(self.of, container.values()), strict=True))
            else:
                key = tuple(map(self.of, container))
            self._containers[id(container)] = self._numbers.setdefault(key, len(self._numbers))
