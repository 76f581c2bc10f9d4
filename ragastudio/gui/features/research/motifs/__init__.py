"""The motif browser: the phrases that a recording repeats, and those that recordings and ragas share."""

from collections.abc import Callable

from ragastudio.gui.features.research.motifs import searching
from ragastudio.gui.features.research.motifs.board import OpenMotifs
from ragastudio.gui.features.research.motifs.editing import Editor
from ragastudio.gui.features.research.motifs.panel import MotifPanel
from ragastudio.gui.studio import Studio

ORDER = 35


def install(studio: Studio) -> MotifPanel:
    board, session = OpenMotifs(studio), studio.session

    def add(name: str, title: str, run: Callable[[], object], group: int, enabled: Callable[[], object]) -> None:
        studio.actions.add(f"motifs.{name}", title, run, menu="Motifs", group=group, enabled=enabled)

    def can_search() -> bool:
        return session.melody is not None and not board.searching

    def find() -> None:
        panel.bring_forward()
        board.search()

    def show_similarity() -> None:
        from ragastudio.gui.features.research.motifs.similarity import open_similarity

        open_similarity(studio, board)

    studio.actions.add(
        "discover", "&Discover repeated phrases", find, menu="Motifs", group=10, keys="Ctrl+D", enabled=can_search
    )
    add("settings", "Discover with other &settings…", lambda: searching.ask_search(studio, board, find), 10, can_search)
    add("similarity", "&Map of repeats", show_similarity, 10, lambda: session.melody)
    panel = MotifPanel(studio, board)
    editor = Editor(studio, board, panel)
    # The keys work while the gallery has the focus; elsewhere most of them mean something else.
    for name, title, key, run, group in (
        ("play", "Play", "Enter", panel.play, 20),
        ("play-all", "Play all in turn", "Shift+Enter", panel.play_all, 20),
        ("next", "Next occurrence", "J", lambda: panel.step(1), 20),
        ("previous", "Previous occurrence", "K", lambda: panel.step(-1), 20),
        ("rename", "Rename…", "F2", editor.rename, 30),
        ("merge", "Merge", "M", editor.merge, 30),
        ("split", "Split", "S", editor.split, 30),
        ("remove", "Remove", "Del", editor.remove, 30),
        ("promote", "Add to the phrasebook…", "B", editor.promote, 30),
        ("export", "Export table, figure and clips…", "E", editor.export, 40),
        ("kin", "Motifs like it in other recordings", "W", lambda: searching.find_kin(studio, panel.group), 40),
    ):
        add(name, title, run, group, lambda: session.melody and panel.isVisible() and panel.chosen_groups)
        panel.add_command(f"motifs.{name}", key, group)
    add("link", "Motifs &across recordings…", lambda: searching.ask_linking(studio), 60, lambda: True)
    add("typical", "Motifs &typical of each raga…", lambda: searching.ask_typical(studio), 60, lambda: True)
    for name in ("similarity", "settings"):
        panel.add_command(f"motifs.{name}", "", 50)
    studio.window.add_right_panel("Motifs", panel)
    return panel
