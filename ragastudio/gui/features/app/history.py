"""Undo and redo."""

from ragastudio.gui.studio import Studio
from ragastudio.gui.widgets.text import menu_text

ORDER = 5


def install(studio: Studio) -> None:
    session, actions = studio.session, studio.actions

    def undo() -> None:
        project = session.project
        title = project.undo_title
        studio.edit_at_length(
            f"Undoing: {title}", project.undo_rows, project.undo, lambda _: studio.say(f"Undone: {title}")
        )

    def redo() -> None:
        project = session.project
        title = project.redo_title
        studio.edit_at_length(
            f"Doing again: {title}", project.redo_rows, project.redo, lambda _: studio.say(f"Done again: {title}")
        )

    def retitle() -> None:
        for name, title in (("undo", session.project.undo_title), ("redo", session.project.redo_title)):
            actions[name].setText(f"&{name.title()}" + (f": {menu_text(title)}" if title else ""))

    actions.add(
        "undo", "&Undo", undo, menu="Edit", group=0, keys="Ctrl+Z", icon="undo", repeats=True,
        enabled=lambda: session.project.undo_title,
    )  # fmt: skip
    actions.add(
        "redo", "&Redo", redo, menu="Edit", group=0, keys=("Ctrl+Shift+Z", "Ctrl+Y"), icon="redo", repeats=True,
        enabled=lambda: session.project.redo_title,
    )  # fmt: skip
    session.edited.connect(retitle)
    session.project_changed.connect(retitle)
