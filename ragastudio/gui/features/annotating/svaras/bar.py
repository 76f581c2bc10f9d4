"""The mark bar's page for svaras: their name, syllable and ornament."""

from dataclasses import replace

from PySide6.QtWidgets import QCheckBox, QLineEdit

from ragastudio.gui.features.annotating.marking.fields import MarkFields
from ragastudio.gui.features.annotating.marking.marker import Marker
from ragastudio.gui.studio import Studio
from ragastudio.gui.widgets.field import Field
from ragastudio.gui.widgets.text import plain_label, svara_names
from ragastudio.model import Mark, TierKind
from ragastudio.svaras.keys import HELD, ORNAMENT
from ragastudio.theory.raga import Raga
from ragastudio.work.boundaries import neighbour
from ragastudio.work.svara_tier import NAMED_SEMITONES, renamed_svara, with_ornament, with_svara_name

_ORNAMENTS = ("kampita", "jaru", "sphurita", "nokku", "odukkal", "meend", "andolan", "kan", "murki", "khatka", "gamak")
_NO_ORNAMENT = "none"


class SvaraBar(MarkFields):
    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        self.name = self.field("Svara", "Name the svara", self._shown_name, self._renamed, self._svara_names)
        self.syllable = self.field("Syllable", "Write the syllable", lambda mark: mark.text, self._with_syllable)
        self.syllable.space_enters = True
        self.ornament = self.field(
            "Ornament", "Set the ornament", lambda mark: mark.extra.get(ORNAMENT, ""), self._with_ornament,
            lambda: [*self._ornaments(), _NO_ORNAMENT],
        )  # fmt: skip
        self.ornament.offers_at_once = True
        self.ornament.setToolTip("Choose an ornament, or type a new one to add it to the list")
        self.ornament.written.connect(self._list_ornament)
        self.held = QCheckBox("Held")
        self.held.setMinimumWidth(self.held.sizeHint().width() + 16)  # Or it reads as one with the next caption.
        self.held.setToolTip("A svara that is rested on (nyas)")
        self.held.clicked.connect(studio.actions.guarded(self._set_held, takes=0))
        self.lay_out((self.name, 2), (self.syllable, 2), (self.ornament, 3), (self.held, 0))
        studio.actions.add("edit-ornaments", "List of &ornaments…", self._ask_ornaments, menu="Melody", group=60)
        if marker := studio.installed(Marker):
            marker.bar.add_page(TierKind.SVARAS, self)

    def show_marks(self, marks: list[Mark]) -> None:
        super().show_marks(marks)
        self.held.setChecked(all(mark.extra.get(HELD) == "yes" for mark in marks))

    def advice(self) -> str:
        if self.syllable.hasFocus():
            return "Space or Enter goes on to the next svara; Esc ends."
        if self.name.hasFocus():
            return "Enter keeps it; Tab goes on to the syllable."
        return super().advice()

    def leave(self, field: Field) -> None:
        """After the last svara the keys stay here, so that a syllable too many cannot run commands."""
        if field is not self.syllable:
            super().leave(field)
        elif following := neighbour(self._session.marks, self._first(), "end"):
            self._session.select_marks([following])
            self._studio.timeline.view.reveal(following.span)
        else:
            self._studio.say("That is the last svara. Esc ends the typing.")

    def _first(self) -> Mark:
        return min(self.marks, key=lambda mark: mark.span)

    def _raga(self, mark: Mark) -> Raga:
        melody = self._session.melody
        return melody.raga_at(*mark.span) if melody else self._studio.timeline.scene.raga

    def _shown_name(self, mark: Mark) -> str:
        return svara_names(self._raga(mark), self._studio.preferences.script).get(mark.label, mark.label)

    def _svara_names(self) -> list[str]:
        raga, script = self._raga(self._first()), self._studio.preferences.script
        return [raga.svara_name(semitone, script) for semitone in NAMED_SEMITONES if semitone % 12 in raga.semitones]

    def _renamed(self, mark: Mark, text: str) -> Mark:
        raga = self._raga(mark)
        if self.name.was_chosen:  # From the list, where a name without a dot is of the middle octave.
            names = {shown: name for name, shown in svara_names(raga, self._studio.preferences.script).items()}
            return with_svara_name(mark, names.get(text, text))
        return renamed_svara(mark, text, raga)

    def _with_syllable(self, mark: Mark, text: str) -> Mark:
        """A line is typed from the first of several svaras."""
        return replace(mark, text=text) if mark.id == self._first().id else mark

    def _with_ornament(self, mark: Mark, text: str) -> Mark:
        known = {_NO_ORNAMENT: ""} | {ornament.casefold(): ornament for ornament in self._ornaments()}
        return with_ornament(mark, known.get(text.casefold(), text))

    def _list_ornament(self, text: str) -> None:
        if text.casefold() not in ("", _NO_ORNAMENT, *map(str.casefold, listed := self._ornaments())):
            self._studio.preferences.set("ornaments", [*listed, text])

    def _ornaments(self) -> list[str]:
        listed = self._studio.preferences.get("ornaments")
        return list(map(str, listed if isinstance(listed, list) else _ORNAMENTS))

    def _ask_ornaments(self) -> None:
        field = QLineEdit(", ".join(self._ornaments()))
        field.setMinimumWidth(560)

        def store() -> None:
            names = [name for name in dict.fromkeys(map(str.strip, field.text().split(","))) if name]
            self._studio.preferences.set("ornaments", names or list(_ORNAMENTS))

        hint = plain_label("The ornaments offered for a svara, with commas between them.", muted=True)
        self._studio.ask_form("Ornaments", {"": hint, "Ornaments": field}, store)

    def _set_held(self) -> None:
        held = "yes" if self.held.isChecked() else "no"
        self.change("Mark the svara as held", lambda mark: mark.with_extra(HELD, held))
        self._studio.timeline.setFocus()
