"""Remembers a property, without making threads wait for each other."""

import functools
from contextlib import nullcontext
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    cached_property = functools.cached_property
else:

    class cached_property(functools.cached_property):
        """Python 3.11's holds one lock for all instances, so only one recording at a time could be prepared."""

        def __init__(self, function: Any) -> None:
            super().__init__(function)
            self.lock = nullcontext()
