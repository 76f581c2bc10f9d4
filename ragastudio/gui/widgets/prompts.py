"""Small questions. They answer through a callback, so that no second event loop runs under the window's jobs."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QDialog, QDialogButtonBox, QFormLayout, QLineEdit, QWidget

from ragastudio.gui.widgets.properties import configured
from ragastudio.gui.widgets.text import plain_label


def ask_form(
    parent: QWidget,
    title: str,
    fields: dict[str, QWidget],
    on_accept: Callable[[], object] | None = None,
    accept: str = "OK",
) -> QDialog:
    """Opens a dialog with a row for each field. One whose name is empty takes the whole width."""
    dialog = configured(QDialog(parent), windowTitle=title, minimumWidth=380)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    form = QFormLayout(dialog)
    for name, field in fields.items():
        if name.strip():
            field.setAccessibleName(name)
            form.addRow(plain_label(name), field)
        else:
            form.addRow(field)
    buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
    buttons.button(QDialogButtonBox.StandardButton.Ok).setText(accept)
    buttons.accepted.connect(dialog.accept)
    buttons.rejected.connect(dialog.reject)
    form.addRow(buttons)
    if on_accept is None:
        buttons.setStandardButtons(QDialogButtonBox.StandardButton.Close)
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
    box = QComboBox()
    for value, title in titles.items():
        box.addItem(title, value)
    box.setCurrentIndex(list(titles).index(chosen))
    return box
