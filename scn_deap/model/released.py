"""Keeps the names that earlier releases gave to attributes and arguments."""

from collections.abc import Callable
from functools import wraps
from operator import attrgetter
from typing import Any, TypeVar

Class = TypeVar("Class", bound=type[Any])


def also_named(**present: str) -> Callable[[Class], Class]:
    """Let a class answer to each released name as to its present one."""

    def with_names(cls: Class) -> Class:
        create = cls.__init__

        @wraps(create)
        def create_with_names(self: Any, *values: Any, **named: Any) -> None:
            renamed = {present[name]: named.pop(name) for name in present if name in named}
            create(self, *values, **named | renamed)

        cls.__init__ = create_with_names
        for released, name in present.items():
            setattr(cls, released, property(attrgetter(name)))
        return cls

    return with_names
