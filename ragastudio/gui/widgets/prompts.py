"""Small questions. They answer through a callback, so that no second event loop runs under the window's jobs."""

from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QDialog, QDialogButtonBox, QLineEdit, QPushButton, QWidget

from ragastudio.gui.widgets.layouts import FormRow, form
from ragastudio.gui.widgets.properties import configured
from ragastudio.gui.widgets.text import plain_label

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


def ask_form(
    parent: QWidget,
    title: str,
    fields: dict[str, QWidget],
    on_accept: Callable[[], object] | None = None,
    accept: str = "OK",
) -> FormDialog:
    """Opens a dialog with a row for each field. One whose name is empty takes the whole width."""
    dialog = configured(FormDialog(parent, title), minimumWidth=380)
    for name in filter(str.strip, fields):
        fields[name].setAccessibleName(name)
    rows = [(plain_label(name), field) if name.strip() else field for name, field in fields.items()]
    dialog.lay_out(rows, accept)
    if on_accept is None:
        dialog.buttons.setStandardButtons(_Button.Close)
    else:
        dialog.accepted.connect(lambda: on_accept())
    dialog.open()
    return dialog


def ask_text(parent: QWidget, title: str, name: str, text: str, use: Callable[[str], object]) -> QDialog:
    """An empty answer is no answer."""
    field = QLineEdit(text)
    field.selectAll()
    return ask_form(parent, title, {name: field}, lambda: field.text().strip() and use(field.text().strip()))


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
