"""Names a new mark when the phrasebook has a sure match for it, and proposes names for other marks on request."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from ragastudio.errors import RagaStudioError
from ragastudio.gui.features.annotating.matches.finder import Finder
from ragastudio.gui.features.annotating.naming import settings_form
from ragastudio.gui.features.annotating.naming.states import StatePath
from ragastudio.gui.studio import Studio, WindowFeature
from ragastudio.model import Mark, Status
from ragastudio.model.marks import phrase_marks
from ragastudio.project.journal import Change
from ragastudio.provenance import Provenance
from ragastudio.wording import counted
from ragastudio.work import naming
from ragastudio.work.naming import UNNAMED, LikelyNames

_VERDICT_KEYS = " {accept} accepts, {reject} rejects."
_MODEL_FILES = "Phrase model (*.json)"


class Namer(WindowFeature):
    def __init__(self, studio: Studio, states: StatePath) -> None:
        super().__init__(studio)
        self.states = states
        self._guess: tuple[Mark, str] | None = None
        for signal in (self._session.selection_changed, self._session.marks_changed):
            signal.connect(self._withdraw_guess)
        preferences = studio.preferences
        add = partial(studio.actions.add, menu="Phrase", group=40, enabled=lambda: self._session.melody)
        add("name-marks", "Name marks after the phrase&book", self.name_marks, keys="N", context=True)
        menu, method = "Phrase/Advanced: ho&w marks are named", settings_form.preferred_settings(preferences).method
        titles = {str(value): title for value, title in settings_form.METHODS.items()}
        choose = partial(settings_form.prefer_method, preferences)
        studio.actions.add_choice("naming-method", titles, method, choose, menu=menu, group=41)
        add = partial(add, menu=menu, group=42, enabled=lambda: True)
        add("naming-settings", "Settings…", lambda: settings_form.ask_settings(studio))
        add("save-model", "Save the phrasebook as a model file…", self._save_model)
        add("name-by-model", "Name marks with a model file…", self._name_by_model, enabled=lambda: self._session.melody)
        preferences.changed.connect(self._tick_method)

    def name_marks(self, model: Path | None = None) -> None:
        """The selected marks, or else all that have no name. Their names stay proposals until they are accepted."""
        marks = self._session.selected_marks or [mark for mark in self._session.marks if mark.label in UNNAMED]
        marks = [mark for mark in phrase_marks(marks) if mark.status is not Status.REJECTED]
        if marks:
            self._start("Naming marks", marks, partial(self._propose, marks), model)
        else:
            advice = "Every mark has a name. Select the marks that you want named again, and press {name-marks}."
            self._studio.say(self._studio.actions.hint(advice))

    def name_new(self, mark: Mark, settling: Change | None) -> None:
        """Undoing the mark's `settling` takes back its name too."""

        def finish(named: LikelyNames) -> None:
            now, [best] = self._session.mark(mark.id), named.marks
            if now != mark or not best.label:
                return
            if sure := naming.named_if_sure(mark, best):
                with self._session.edit("Name the mark", joining=settling) as edit:
                    edit.update_marks([sure])
            else:
                self._guess = mark, f"This may be “{best.label}” ({best.confidence:.0%} sure)."
                self._studio.say(self._guess[1])

        if sum(self._session.project.phrase_counts().values()) > 1:
            self._start("", [mark], finish, unasked=True)

    def _withdraw_guess(self) -> None:
        """Once its mark is named or left, it would seem to speak of the next one."""
        if self._guess and self._session.current_mark != self._guess[0]:
            self._studio.status.unsay(self._guess[1])
            self._guess = None

    def _start(
        self,
        title: str,
        marks: Sequence[Mark],
        on_done: Callable[[LikelyNames], object],
        model: Path | None = None,
        *,
        unasked: bool = False,
    ) -> None:
        melody, recording_id, project = self._session.melody, self._session.recording_id, self._session.project
        settings = settings_form.preferred_settings(self._studio.preferences)
        if melody is not None:
            work = partial(
                naming.likely_names,
                project,
                recording_id,
                melody,
                marks,
                settings=settings,
                model=model,
                unasked=unasked,
            )
            self._studio.jobs.start(title, work, lambda named: named and named.marks and on_done(named))

    def _propose(self, asked: Sequence[Mark], named: LikelyNames) -> None:
        unchanged = [mark for mark in asked if self._session.mark(mark.id) == mark]
        proposals, kept = naming.propose_names(self._session.project, unchanged, named.marks)
        spans = {mark.span for mark in proposals}
        named.results.cards = [card for card in named.results.cards if card.mark.span in spans]
        if len(proposals) > 1 and (finder := self._studio.installed(Finder)):
            finder.show(named.results)
        self._studio.say(_outcome(named.marks, proposals, kept, self._studio.actions.hint(_VERDICT_KEYS)))

    def _name_by_model(self) -> None:
        for path in self._studio.ask_open_paths("Choose a model file", _MODEL_FILES)[:1]:
            self.name_marks(path)

    def _save_model(self) -> None:
        studio, project = self._studio, self._session.project
        if not project.phrase_counts():
            raise RagaStudioError("The phrasebook is empty. Mark and name a phrase first.")
        if path := studio.ask_save_path("Save as a model file", "phrases.json", _MODEL_FILES):
            settings = settings_form.preferred_settings(studio.preferences)
            studio.save(
                "Saving the model",
                path,
                partial(naming.save_phrasebook_model, project, path, settings),
                Provenance("Saving the model", {"naming": settings}),
            )

    def _tick_method(self) -> None:
        method = settings_form.preferred_settings(self._studio.preferences).method
        self._studio.actions[f"naming-method.{method}"].setChecked(True)


def _outcome(named: Sequence[Mark], proposals: Sequence[Mark], kept: int, keys: str) -> str:
    if len(named) == 1 and (mark := named[0]):
        if "fault" in mark.extra:
            return mark.extra["fault"]
        if not mark.label:
            return f"It is none of the phrasebook's phrases. The closest is “{mark.extra['closest']}”."
        return f"It is “{mark.label}”, {mark.confidence:.0%} sure." + (keys if proposals else "")
    words = [f"Proposed {counted(len(proposals), 'name')}"]
    words += [f"{kept} already had the likeliest"] if kept else []
    words += [f"{none} fit no phrase"] if (none := sum(not mark.label for mark in named)) else []
    return "; ".join(words) + "."
