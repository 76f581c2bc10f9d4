"""Names a new mark when the phrasebook has a sure match for it, and proposes names for other marks on request."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QObject

from ragastudio.errors import RagaStudioError
from ragastudio.gui.features.annotating.marking.edges import SETTLING
from ragastudio.gui.features.annotating.naming import settings_form
from ragastudio.gui.features.annotating.naming.states import StatePath
from ragastudio.gui.studio import Studio
from ragastudio.model import Mark, Status
from ragastudio.model.marks import phrase_marks
from ragastudio.progress import Progress, part
from ragastudio.wording import counted
from ragastudio.work.matches import Results
from ragastudio.work.phrasebook import chosen_marks, instances_at, kindred_recordings
from ragastudio.work.verdicts import EARLIER_NAME

MOST_EXAMPLES = 8
# Every new mark is tried against the phrasebook, so that must stay quick in a project of hundreds of recordings.
MOST_UNASKED_RECORDINGS = 5
# A new mark takes a name unasked only when that is well more likely right than wrong.
SURE = 0.7
_UNNAMED = ("", "?")
_MODEL_FILES = "Phrase model (*.json)"


class Named(NamedTuple):
    """The marks with their names, some perhaps none, and cards for those that got one."""

    marks: list[Mark]
    results: Results


class Namer(QObject):
    def __init__(self, studio: Studio, states: StatePath) -> None:
        super().__init__(studio)
        self.states = states
        self._studio, self._session, preferences = studio, studio.session, studio.preferences
        add = partial(studio.actions.add, menu="Phrase", group=40, enabled=lambda: self._session.melody)
        add("name-marks", "Name marks after the phrase&book", self.name_marks, keys="N", context=True)
        menu, method = "Phrase/Advanced: ho&w marks are named", settings_form.preferred_settings(preferences).method
        titles = {str(value): title for value, title in settings_form.METHODS.items()}
        choose = partial(settings_form.prefer_method, preferences)
        studio.actions.add_choice("naming-method", titles, method, choose, menu=menu, group=41)
        add = partial(add, menu=menu, group=42, enabled=lambda: True)
        add("naming-settings", "Settings…", lambda: settings_form.ask_settings(studio, studio.window))
        add("save-model", "Save the phrasebook as a model file…", self._save_model)
        add("name-by-model", "Name marks with a model file…", self._name_by_model, enabled=lambda: self._session.melody)
        studio.marked.connect(self._name_new)
        preferences.changed.connect(self._tick_method)

    def name_marks(self, model: Path | None = None) -> None:
        """The selected marks, or else all that have no name. Their names stay proposals until they are accepted."""
        marks = self._session.selected_marks or [mark for mark in self._session.marks if mark.label in _UNNAMED]
        marks = [mark for mark in phrase_marks(marks) if mark.status is not Status.REJECTED]
        if marks:
            self._start("Naming marks", marks, partial(self._propose, marks), model)
        else:
            self._studio.say("Every mark has a name. Select the marks that you want named again, and press N.")

    def _name_new(self, mark: Mark) -> None:
        def finish(named: Named) -> None:
            now, [best] = self._session.mark(mark.id), named.marks
            if now != mark or not best.label:
                return
            if (best.confidence or 0) < SURE:
                self._studio.say(f"This may be “{best.label}” ({best.confidence:.0%} sure). N proposes that name.")
                return
            with self._session.edit("Name the mark", joining=SETTLING) as edit:
                edit.update_marks([replace(best, status=mark.status, text=mark.text or mark.label)])

        if sum(self._session.project.phrase_counts().values()) > 1:
            self._start("", [mark], finish, unasked=True)

    def _start(
        self,
        title: str,
        marks: Sequence[Mark],
        on_done: Callable[[Named], object],
        model: Path | None = None,
        *,
        unasked: bool = False,
    ) -> None:
        melody, recording_id, project = self._session.melody, self._session.recording_id, self._session.project
        settings = settings_form.preferred_settings(self._studio.preferences)
        if melody is None:
            return

        def work(progress: Progress) -> Named | None:
            from ragastudio.phrases.classify import classify, fit
            from ragastudio.phrases.model_file import load_model
            from ragastudio.work.finding import proposals_of

            among = kindred_recordings(project, recording_id, MOST_UNASKED_RECORDINGS) if unasked else None
            placed = [
                each for each in chosen_marks(project, MOST_EXAMPLES, marks, among) if each.mark.label not in _UNNAMED
            ]
            instances = instances_at(project, placed, {recording_id: melody}, part(progress, 0, 0.2))
            if unasked and not instances:
                return None
            learning = part(progress, 0.2, 0.5)
            if model is None:
                classifier = fit([each.example for each in instances], settings=settings, progress=learning)
            else:
                classifier = load_model(model, progress=learning)
            inside = [mark for mark in marks if mark.end_s >= 0 and mark.start_s <= melody.duration_s]
            named = classify(classifier, melody, inside, progress=part(progress, 0.5, 1))
            proposals = [replace(mark, id=None) for mark in named if mark.label]
            return Named(named, proposals_of("Proposed names", recording_id, melody, proposals, instances))

        self._studio.jobs.start(title, work, lambda named: named and named.marks and on_done(named))

    def _propose(self, asked: Sequence[Mark], named: Named) -> None:
        unchanged = {mark.id: mark for mark in asked if self._session.mark(mark.id) == mark}
        proposals, kept = [], 0
        for mark in (mark for mark in named.marks if mark.label and mark.id in unchanged):
            before = unchanged[mark.id]
            if before.confirmed and before.label == mark.label:
                kept += 1
            else:
                earlier = {EARLIER_NAME: before.label} if before.confirmed else {}
                proposals.append(replace(mark, extra={**before.extra, **earlier}))
        with self._session.edit(f"Name {counted(len(proposals), 'mark')}") as edit:
            edit.update_marks(proposals)
        spans = {mark.span for mark in proposals}
        named.results.cards = [card for card in named.results.cards if card.mark.span in spans]
        if len(proposals) > 1 and (finder := self._studio.features.get("matches")):
            finder.show(named.results)
        self._studio.say(_outcome(named.marks, proposals, kept))

    def _name_by_model(self) -> None:
        for path in self._studio.ask_open_paths("Choose a model file", _MODEL_FILES)[:1]:
            self.name_marks(path)

    def _save_model(self) -> None:
        studio, project = self._studio, self._session.project
        if not project.phrase_counts():
            raise RagaStudioError("The phrasebook is empty. Mark and name a phrase first.")
        if (path := studio.ask_save_path("Save as a model file", "phrases.json", _MODEL_FILES)) is None:
            return
        settings = settings_form.preferred_settings(studio.preferences)

        def work(progress: Progress) -> None:
            from ragastudio.phrases.classify import fit
            from ragastudio.phrases.model_file import save_model

            instances = instances_at(project, chosen_marks(project, 5 * MOST_EXAMPLES), {}, part(progress, 0, 0.5))
            examples = [each.example for each in instances]
            save_model(fit(examples, settings=settings, progress=part(progress, 0.5, 1)), path)

        studio.jobs.start("Saving the model", work, lambda _: studio.say(f"Saved {path.name}."), whole_project=True)

    def _tick_method(self) -> None:
        method = settings_form.preferred_settings(self._studio.preferences).method
        self._studio.actions[f"naming-method.{method}"].setChecked(True)


def _outcome(named: Sequence[Mark], proposals: Sequence[Mark], kept: int) -> str:
    if len(named) == 1 and (mark := named[0]):
        if "fault" in mark.extra:
            return mark.extra["fault"]
        if not mark.label:
            return f"It is none of the phrasebook's phrases. The closest is “{mark.extra['closest']}”."
        return f"It is “{mark.label}”, {mark.confidence:.0%} sure." + (" A accepts, X rejects." if proposals else "")
    words = [f"Proposed {counted(len(proposals), 'name')}"]
    words += [f"{kept} already had the likeliest"] if kept else []
    words += [f"{none} fit no phrase"] if (none := sum(not mark.label for mark in named)) else []
    return "; ".join(words) + "."
