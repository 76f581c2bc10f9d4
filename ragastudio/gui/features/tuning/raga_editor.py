"""Correcting a raga of the catalogue, and adding one's own."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QDialogButtonBox, QLineEdit, QPlainTextEdit

from ragastudio.errors import RagaStudioError
from ragastudio.gui.studio import Studio, WindowFeature
from ragastudio.gui.widgets.prompts import FormDialog, drop_down
from ragastudio.gui.widgets.text import plain_label
from ragastudio.theory.catalogue import (
    all_ragas,
    forget_raga,
    make_raga,
    own_ragas,
    same_raga,
    save_raga,
    shipped_ragas,
)
from ragastudio.theory.raga import Raga, all_svaras
from ragastudio.theory.sargam import scale_semitones
from ragastudio.theory.svara import Tradition

ORDER = 13
_EXAMPLES = {
    Tradition.CARNATIC: ("S R2 G3 P D2 S'", "S' N3 D2 P M1 G3 R2 S", "N2"),
    Tradition.HINDUSTANI: ("N, S G m P N S'", "S' n D P m G R S", "M"),
}
_SPELLING = {
    Tradition.CARNATIC: "Give each svara its number, as R1 or G3.",
    Tradition.HINDUSTANI: "Small letters are komal; m is shuddha Ma and M is tivra.",
}


class RagaDialog(FormDialog):
    """`raga` is the one to correct, or a nameless one to start from. Nothing is stored until Save."""

    def __init__(self, studio: Studio, raga: Raga) -> None:
        super().__init__(studio.window, "Correct the raga" if raga.name else "Add a raga")
        self._studio, self._original = studio, raga
        self.setMinimumWidth(540)
        self.name, self.ascent, self.descent = QLineEdit(raga.name), QLineEdit(raga.ascent), QLineEdit(raga.descent)
        self.others, self.spellings = QLineEdit(_other_svaras(raga)), QLineEdit(", ".join(raga.spellings))
        self.parent_scale = QLineEdit(raga.parent, placeholderText="Melakarta or thaat")
        self.spellings.setPlaceholderText("With commas between them")
        self.vadi, self.samvadi = QLineEdit(raga.vadi), QLineEdit(raga.samvadi)
        self.phrases = QPlainTextEdit("\n".join(raga.phrases), placeholderText="One to a line", tabChangesFocus=True)
        self.phrases.setFixedHeight(6 * self.fontMetrics().lineSpacing())
        self.tradition = drop_down({tradition: tradition.title() for tradition in Tradition}, raga.tradition)
        self.advice, self.outcome = plain_label(muted=True, wrap=True), plain_label(wrap=True)
        self.outcome.setMinimumHeight(3 * self.fontMetrics().lineSpacing())
        self.outcome.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.use = QCheckBox("&Use it for this recording")
        self.use.setChecked(studio.session.recording is not None)
        self._lay_out()
        for field in (self.name, self.ascent, self.descent, self.others, self.vadi, self.samvadi):
            field.textChanged.connect(self._check)
        self.phrases.textChanged.connect(self._check)
        self.tradition.currentIndexChanged.connect(self._check)
        self._check()

    def _lay_out(self) -> None:
        rows = (
            ("&Name", self.name),
            ("&Tradition", self.tradition),
            ("&Ascent", self.ascent),
            ("&Descent", self.descent),
            ("&Other svaras", self.others),
            ("", self.advice),
            ("&Vadi", self.vadi),
            ("Sa&mvadi", self.samvadi),
            ("P&hrases", self.phrases),
            ("Other &spellings", self.spellings),
            ("&Parent", self.parent_scale),
            ("", self.use),
        )
        self.save = self.lay_out([*rows, self.outcome], "Save")
        self.form.setRowVisible(self.use, self.use.isChecked())
        if self._original.name and not same_raga(self._original, self._studio.timeline.scene.raga):
            self.use.setChecked(False)
        if any(same_raga(self._original, own) for own in own_ragas()):
            shipped = any(same_raga(self._original, raga) for raga in shipped_ragas())
            title = "Restore the catalogue's" if shipped else "Remove this raga"
            self.forget = self.buttons.addButton(title, QDialogButtonBox.ButtonRole.ResetRole)
            self.forget.clicked.connect(self._studio.actions.guarded(self._forget, takes=0))

    def _raga(self) -> Raga:
        raga = make_raga(
            self.name.text(),
            Tradition(self.tradition.currentData()),
            self.ascent.text(),
            self.descent.text(),
            other_svaras=self.others.text(),
            spellings=tuple(self.spellings.text().split(",")),
            parent=self.parent_scale.text(),
            vadi=self.vadi.text(),
            samvadi=self.samvadi.text(),
            phrases=self.phrases.toPlainText().splitlines(),
        )
        taken = next((other for other in all_ragas() if same_raga(raga, other)), None)
        if taken is not None and not same_raga(taken, self._original):
            raise RagaStudioError(f"There is already a {taken.name}. To correct it, choose it as the raga first.")
        return replace(raga, name=taken.name) if taken else raga

    def _check(self) -> None:
        tradition = Tradition(self.tradition.currentData())
        for field, example in zip((self.ascent, self.descent, self.others), _EXAMPLES[tradition], strict=True):
            field.setPlaceholderText(f"Such as {example}")
        self.advice.setText(f"{_SPELLING[tradition]} Write S' for the upper octave and N, for the lower.")
        try:
            words, valid = f"Svaras:  {'  '.join(self._raga().svaras)}", True
        except RagaStudioError as error:
            words, valid = str(error), False
        self.outcome.setText(words if self.ascent.text() or self.descent.text() or self.others.text() else "")
        self.save.setEnabled(valid)

    def accept(self) -> None:
        session = self._studio.session
        try:
            save_raga(raga := self._raga())
            if self.use.isChecked() and session.recording is not None:
                with session.edit("Set the raga") as edit:
                    edit.set_raga(session.recording_id, raga)
        except RagaStudioError as error:
            self.outcome.setText(str(error))
            return
        self._finish(f"Saved {raga.name}, for all your projects.")

    def _forget(self) -> None:
        forget_raga(self._original)
        self._finish(f"Removed your version of {self._original.name}.")

    def _finish(self, said: str) -> None:
        self._studio.loader.rebuild_melody()
        self._studio.say(said)
        super().accept()


class RagaEditor(WindowFeature):
    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        scene = studio.timeline.scene
        add = partial(studio.actions.add, menu="Melody", group=0)
        add("correct-raga", "&Correct this raga…", lambda: self.ask(scene.raga), enabled=lambda: scene.raga.name)
        add("add-raga", "A&dd a raga…", lambda: self.ask(all_svaras(scene.raga.tradition)))

    def ask(self, raga: Raga) -> RagaDialog:
        dialog = RagaDialog(self._studio, raga)
        dialog.open()
        return dialog


def _other_svaras(raga: Raga) -> str:
    in_lines = {semitone % 12 for semitone in scale_semitones(f"S {raga.ascent} {raga.descent}", raga.tradition)}
    others = (name for name, at in zip(raga.svaras, raga.semitones, strict=True) if at not in in_lines)
    return " ".join(others) if raga.name else ""


install = RagaEditor
