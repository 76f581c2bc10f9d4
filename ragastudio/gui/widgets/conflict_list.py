"""Lists where a file says otherwise than the project, and takes the new values that are ticked."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialogButtonBox, QListWidget, QListWidgetItem

from ragastudio.gui.studio import Studio
from ragastudio.gui.widgets.properties import configured
from ragastudio.gui.widgets.text import plain_label
from ragastudio.wording import counted
from ragastudio.work.corrections import Conflict, take_new_values


def offer_new_values(studio: Studio, conflicts: Sequence[Conflict]) -> None:
    if not conflicts:
        return
    project = studio.session.project
    listed = configured(QListWidget(), accessibleName="Conflicts", wordWrap=True, minimumWidth=560, spacing=2)
    for conflict in conflicts:
        QListWidgetItem(str(conflict), listed).setCheckState(Qt.CheckState.Checked)

    def take() -> None:
        ticked = [each for row, each in enumerate(conflicts) if listed.item(row).checkState() is Qt.CheckState.Checked]
        take_new_values(project, ticked)
        studio.say(f"Took {counted(len(ticked), 'new value')}. {studio.actions.key('undo')} takes that back.")

    note = plain_label("The project has kept its own values so far. Untick any that should stay.", wrap=True)
    dialog = studio.ask_form(counted(len(conflicts), "conflict"), {"": note, " ": listed}, take, "Take the new values")
    dialog.buttons.button(QDialogButtonBox.StandardButton.Cancel).setText("Keep the project's")
    studio.session.project_changed.connect(dialog.reject)
