"""Starts searches: by a selection, by a phrase of the phrasebook, by typed sargam, or for every phrase at once."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QEvent, QObject

from ragastudio.errors import RagaStudioError
from ragastudio.gui.features.annotating.matches.panel import MatchesPanel
from ragastudio.gui.features.annotating.matches.review import Review
from ragastudio.gui.studio import Studio, WindowFeature
from ragastudio.model import Mark, Melody, Status
from ragastudio.model.marks import phrase_marks
from ragastudio.phrases.example import Example, fault_of
from ragastudio.phrases.written import example_from_sargam
from ragastudio.progress import Progress
from ragastudio.svaras.transcription import sargam_of
from ragastudio.theory.notation import SargamError
from ragastudio.theory.sargam import raga_for_a_collection
from ragastudio.wording import counted
from ragastudio.work.matches import MatchList, store_proposals
from ragastudio.work.phrasebook import Placed

SEARCHING = "matches-searching"
_LISTENING = "matches-listening"
_REVIEW_KEYS = ". {next-match} plays them in turn; {accept} accepts, {reject} rejects."


class Finder(WindowFeature):
    def __init__(self, studio: Studio, review: Review, panel: MatchesPanel) -> None:
        super().__init__(studio)
        self.review, self.panel = review, panel
        add = partial(studio.actions.add, menu="Phrase", group=20, enabled=lambda: self._session.recording)
        add("find", "&Find phrases like this one", self.find_selection, keys="Ctrl+F", icon="search", context=True)
        add("who-else", "&Who else sings this?", self.find_singers, keys="W", context=True)
        add("find-sargam", "Find by s&vara names…", self._ask_sargam, keys="Ctrl+Shift+F")
        add("label-recording", "&Label this recording", self.label_recording, keys="Ctrl+L")
        panel.sargam.returnPressed.connect(studio.actions.guarded(self._find_typed))
        panel.sargam.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.FocusIn:
            self._listen_ahead()
        return False

    def find_selection(self) -> None:
        session = self._session
        if session.selection is None:
            self._studio.say(
                self._studio.actions.hint("To find a phrase, drag over it and press {find}, or type its svaras.")
            )
            self._ask_sargam()
            return
        melody, mark = self._selected_phrase()
        if mark.label:
            self.find_phrase(mark.label, Placed(session.recording_id, mark))
            return
        self._studio.jobs.cancel_key(SEARCHING)
        self._begin()
        self._studio.jobs.start(
            "Finding the phrase",
            lambda _: _name_of(melody, mark),
            partial(self._find_nameless, mark),
            on_stop=self._stopped,
            key=SEARCHING,
        )

    def _find_nameless(self, mark: Mark, sargam: str) -> None:
        now = self._session.mark(mark.id)
        if now and not now.label:
            with self._session.edit("Name the mark") as edit:
                edit.update_marks([replace(now, label=sargam)])
        label = (now and now.label) or sargam
        self.find_phrase(label, Placed(self._session.recording_id, replace(mark, label=label)))

    def find_singers(self) -> None:
        session, project = self._session, self._session.project
        if session.selection is None:
            self._studio.say(self._studio.actions.hint("Drag over a phrase or click a mark, then press {who-else}."))
            return
        if len(project.recording_ids()) < 2:
            raise RagaStudioError("This needs two or more recordings. Open another, and it joins this project.")
        (melody, mark), recording_id = self._selected_phrase(), session.recording_id
        on_results, full_scan = self._early_results(), self.panel.full_scan

        def work(progress: Progress) -> tuple[MatchList, list[str]]:
            from ragastudio.work.finding import find_singers

            query = Placed(recording_id, replace(mark, label=_name_of(melody, mark)))
            return find_singers(project, melody, query, on_results, progress, full_scan=full_scan)

        self.panel.widen_scope()
        self._search("Finding who else sings it", work, None, everywhere=True)

    def _selected_phrase(self) -> tuple[Melody, Mark]:
        session = self._session
        assert session.selection is not None
        melody, mark = self._melody(), session.current_mark
        if mark is None or not phrase_marks([mark]) or mark.status is Status.REJECTED:
            mark = Mark(*session.selection)
        if fault := fault_of(melody, mark):
            raise RagaStudioError(fault)
        return melody, mark

    def find_phrase(self, label: str, query: Placed | None = None, written: Sequence[Example] = ()) -> None:
        """With the phrasebook's examples of `label`, and the `query` or `written` sargam if there is one."""
        session, project = self._session, self._session.project
        everywhere = self._everywhere
        ready = session.loaded_melodies
        if everywhere:
            ids = list(dict.fromkeys([*ready, *project.recording_ids()]))
        else:
            ready = {session.recording_id: self._melody()}
            ids = list(ready)
        within = session.part if self.panel.one_piece else None
        on_results, full_scan = self._early_results(), self.panel.full_scan

        def work(progress: Progress) -> tuple[MatchList, list[str]]:
            from ragastudio.work.finding import find_phrase

            return find_phrase(
                project, ready, ids, label, query, written, on_results, progress, within, full_scan=full_scan
            )

        self._search("Finding the phrase", work, query, everywhere=everywhere)

    def _early_results(self) -> Callable[[MatchList], None]:
        return self._studio.jobs.relay(partial(self.review.show, growing=True), key=SEARCHING)

    def _search(
        self,
        title: str,
        work: Callable[[Progress], tuple[MatchList, list[str]]],
        query: Placed | None,
        *,
        everywhere: bool,
    ) -> None:
        def finish(outcome: tuple[MatchList, list[str]]) -> None:
            results, faults = outcome
            if query and (now := self._session.mark(query.mark.id)) and now.label:
                results.rename(query.mark.label, now.label)  # Settling its edges may have named it meanwhile.
            self.panel.set_searching(False)
            self.review.show(results, growing=True)
            if results.cards:
                found = "The matches are listed" if self.review.singers else counted(len(results.cards), "match")
                self._studio.say(found + self._studio.actions.hint(_REVIEW_KEYS))
            if faults:
                more = f" {counted(len(faults) - 1, 'other recording')} failed too." if len(faults) > 1 else ""
                self._studio.warn(f"Not searched: {faults[0]}{more}")

        self._begin()
        self._studio.jobs.start(title, work, finish, on_stop=self._stopped, key=SEARCHING, whole_project=everywhere)

    def label_recording(self) -> None:
        melody, recording_id, project = self._melody(), self._session.recording_id, self._session.project
        if not project.phrase_counts():
            raise RagaStudioError("The phrasebook is empty. Mark and name a phrase first.")

        def work(progress: Progress) -> MatchList:
            from ragastudio.work.finding import label_recording

            return label_recording(project, recording_id, melody, progress)

        self._studio.jobs.cancel_key(SEARCHING)
        self._begin()
        self._studio.jobs.start("Labelling the recording", work, self._propose, on_stop=self._stopped, key=SEARCHING)

    def show(self, results: MatchList) -> None:
        self._studio.jobs.cancel_key(SEARCHING)
        self.review.show(results)
        self._studio.window.show_panel(self.panel)

    def _propose(self, results: MatchList) -> None:
        self.panel.set_searching(False)
        store_proposals(self._session.project, self._session.recording_id, self._session.marks, results)
        self.review.show(results)
        if results.cards:
            self._studio.say(counted(len(results.cards), "proposal") + self._studio.actions.hint(_REVIEW_KEYS))

    def _begin(self) -> None:
        self.review.show(None)
        self.panel.set_searching(True)
        self._studio.window.show_panel(self.panel)
        self._studio.timeline.setFocus()

    def _stopped(self) -> None:
        self.panel.set_searching(False)

    def _melody(self) -> Melody:
        if self._session.melody is None:
            raise RagaStudioError("The melody has not been found yet. Search again once it is drawn.")
        return self._session.melody

    def _ask_sargam(self) -> None:
        self._studio.window.show_panel(self.panel)
        self.panel.sargam.setFocus()
        self.panel.sargam.selectAll()

    @property
    def _everywhere(self) -> bool:
        return self.panel.whole_project or self._session.recording is None

    def _listen_ahead(self) -> None:
        """While the sargam is being typed."""
        melody, jobs = self._session.melody, self._studio.jobs
        if melody is None or jobs.is_running(_LISTENING):
            return
        within = self._session.part if self.panel.one_piece else None

        def work(progress: Progress) -> None:
            from ragastudio.phrases.spelt import listen_ahead

            listen_ahead(melody.only(within) if within else melody, progress)

        jobs.start("", work, key=_LISTENING)

    def _find_typed(self) -> None:
        """The name of a phrase in the phrasebook finds that phrase; anything else is read as sargam."""
        text = self.panel.sargam.text()
        if not text.strip() and self._session.selection:
            self.find_selection()
        elif text.strip() in self._session.project.phrase_counts():
            self.find_phrase(text.strip())
        else:
            try:
                raga = self._studio.timeline.scene.raga
                written = example_from_sargam(text, raga_for_a_collection(text, raga) if self._everywhere else raga)
            except SargamError as error:
                self.panel.point_at(str(error), error.position)
            else:
                self.find_phrase(text.strip(), written=[written])


def _name_of(melody: Melody, mark: Mark) -> str:
    return mark.label or sargam_of(melody, *mark.span) or "Unnamed phrase"
