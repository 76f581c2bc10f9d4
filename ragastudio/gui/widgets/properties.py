"""Setting several Qt properties at once. PySide's type stubs allow only a class's own ones in its constructor."""

from typing import TypeVar

from PySide6.QtCore import QObject

T = TypeVar("T", bound=QObject)


def configured(widget: T, **properties: object) -> T:
    for name, value in properties.items():
        if not widget.setProperty(name, value):
            raise AttributeError(f"{type(widget).__name__} has no property {name} that takes {value!r}")
    return widget
