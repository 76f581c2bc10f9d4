"""Dialogs and drop-downs. A dialog answers through a signal, so that no second event loop runs under the jobs."""

from collections.abc import Iterable
from typing import Any, TypeVar

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QDialog, QDialogButtonBox, QPushButton, QWidget

from ragastudio.gui.widgets.layouts import FormRow, form
from ragastudio.gui.widgets.properties import configured

W = TypeVar("W", bound=QWidget)
_Button = QDialogButtonBox.StandardButton


class Dialog(QDialog):
    """It deletes itself when closed."""

    def __init__(self, parent: QWidget, title: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)


class FormDialog(Dialog):
    def lay_out(self, rows: Iterable[FormRow], accept: str) -> QPushButton:
        """The rows, over Cancel and the accepting button, which it gives."""
        self.buttons = QDialogButtonBox(_Button.Ok | _Button.Cancel)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self.form = form([*rows, self.buttons], self)
        self.accepting = self.buttons.button(_Button.Ok)
        self.accepting.setText(accept)
        return self.accepting


def drop_down(titles: dict[Any, str], chosen: object) -> QComboBox:
    return fill_choices(QComboBox(), titles, chosen)


def narrow_drop_down(name: str, letters: int = 0) -> QComboBox:
    """An empty one, that long names cannot widen."""
    box = configured(QComboBox(minimumContentsLength=letters), accessibleName=name)
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    return box


def fill_choices(box: QComboBox, titles: dict[Any, str], chosen: object) -> QComboBox:
    """Each value with its title. If `chosen` is not among them, the first is shown."""
    box.clear()
    for value, title in titles.items():
        box.addItem(title, value)
    box.setCurrentIndex(list(titles).index(chosen) if chosen in titles else 0)
    return box


def control(widget: W, name: str) -> W:
    """Names it for screen readers, and lets the keys stay where they are when it is clicked."""
    widget.setAccessibleName(name)
    widget.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    return widget
