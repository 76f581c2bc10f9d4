"""Over the matches of "Who else sings this?": the answer in words, how they are grouped, and their table."""

from functools import partial

from PySide6.QtWidgets import QWidget

from ragastudio.files import safe_file_name
from ragastudio.gui.features.annotating.matches.review import Review
from ragastudio.gui.studio import Studio
from ragastudio.gui.widgets.layouts import FLUSH, Grow, hbox, vbox
from ragastudio.gui.widgets.prompts import control, drop_down
from ragastudio.gui.widgets.table_view import TABLE_FILTERS
from ragastudio.gui.widgets.text import plain_label
from ragastudio.provenance import Provenance
from ragastudio.work.singers import COLUMNS, Grouping

_GROUPINGS = {Grouping.RAGA: "By raga, then artist", Grouping.ARTIST: "By artist, then raga"}


class SingersBar(QWidget):
    def __init__(self, studio: Studio, review: Review) -> None:
        super().__init__()
        self._studio, self._review = studio, review
        add = partial(studio.actions.add, menu="Phrase", group=30)
        add("match-artist", "Name the match's artist…", self._ask_artist, enabled=lambda: review.current)
        add("export-singers", "Save who sings it as a table…", self._export, enabled=lambda: review.singers)
        self.answer = plain_label(wrap=True)
        self.grouping = control(drop_down(_GROUPINGS, review.grouping), "How the matches are grouped")
        self.grouping.activated.connect(studio.actions.guarded(lambda row: review.set_grouping(list(_GROUPINGS)[row])))
        choices = hbox(Grow(self.grouping), studio.actions.button("export-singers", "Save table…"))
        vbox(self.answer, choices, on=self, margins=FLUSH, spacing=3)

    def refresh(self, searching: bool) -> None:
        singers = self._review.singers
        self.setVisible(bool(singers and self._review.cards))
        self.answer.setText("Still searching…" if searching or not singers else singers.answer())

    def _ask_artist(self) -> None:
        session, card = self._studio.session, self._review.current
        assert card is not None
        recording = session.project.recording(card.recording_id)

        def store(artist: str) -> None:
            with session.edit("Name the artist") as edit:
                edit.describe_recording(
                    recording.id, name=recording.name, artist=artist, composition=recording.composition
                )

        self._studio.ask_text(recording.name, "Artist", recording.artist, store)

    def _export(self) -> None:
        from ragastudio.formats.table_writing import write_table

        results, singers = self._review.results, self._review.singers
        assert results is not None and singers is not None
        rows = singers.rows(self._review.grouping, lambda card: results.place_of(card).name)
        names = {results.places[card.recording_id].name for card in results.cards}
        asked = results.references.get(results.title)
        settings = {"phrase": results.title, "span_s": asked and list(asked[1]), "search_version": results.version}
        about = Provenance("Who else sings this?", settings, recordings={name: {} for name in sorted(names)})
        name = safe_file_name(f"Who sings {results.title}")
        if path := self._studio.ask_save_path("Save the table", name, TABLE_FILTERS):
            self._studio.save("Saving the table", path, lambda _: write_table(path, COLUMNS, rows), about)
