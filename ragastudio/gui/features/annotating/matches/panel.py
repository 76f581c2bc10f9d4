"""The Matches tab: what to find and where, the cards, and the buttons of the review keys."""

from collections import Counter
from functools import partial

from PySide6.QtWidgets import QLineEdit, QStackedWidget, QWidget

from ragastudio.gui.features.annotating.matches.cards import CardList
from ragastudio.gui.features.annotating.matches.review import Hearing, Review
from ragastudio.gui.features.annotating.matches.singers_bar import SingersBar
from ragastudio.gui.studio import Studio
from ragastudio.gui.widgets.layouts import Grow, flush_column, hbox, vbox
from ragastudio.gui.widgets.prompts import control, drop_down, fill_choices
from ragastudio.gui.widgets.properties import configured
from ragastudio.gui.widgets.text import ElidedLabel, empty_hint, plain_label, restyled
from ragastudio.model import Status
from ragastudio.wording import counted

_INVITATION = (
    "Select a phrase and press {find} to find where else it is sung, or type its svaras above. "
    "{who-else} asks who else sings it.\n\n"
    "{next-match} and {previous-match} play the matches. {accept} accepts one and {reject} rejects it, "
    "and the rest are ranked again."
)
_NO_MATCH = "Nothing like it was found. Try the whole project, or a shorter part of the phrase."
_NO_PROPOSAL = "Nothing more here is close enough to propose. Find, in the phrasebook, also lists looser matches."
_HEARINGS = {
    Hearing.ALONE: "Play it alone",
    Hearing.CONTEXT: "With a second around it ({hear-context})",
    Hearing.AFTER_PHRASE: "In turn with the phrase ({hear-in-turn})",
}
_NOBODY = "Nobody else in this project sings this. Try a shorter part of the phrase."
_PROJECT_SCOPES = {"project": "Whole project", "scan": "Project, full scan"}
_SCOPES = {"recording": "This recording"} | _PROJECT_SCOPES
_CONCERT_SCOPES = {"piece": "This piece", "recording": "This concert"} | _PROJECT_SCOPES
_SCOPE_TIP = (
    "Where to search. In a large project, “Whole project” uses the search index.\n"
    "A full scan reads every second instead: it is slower, and may find a few more.\n"
    "Asking who else sings a phrase sets this to the whole project."
)
_CARD_MENU = ("go-to-match", "accept", "reject", "match-artist", "export-singers")
_MARGINS = (6, 6, 6, 4)
_STALE = "Sa or the pitch has changed since this search. Search again for fresh matches."


class MatchesPanel(QWidget):
    def __init__(self, studio: Studio, review: Review) -> None:
        super().__init__()
        self._studio, self._review = studio, review
        self._searching = self._showing_singers = False
        self.sargam = configured(QLineEdit(placeholderText="Svaras, such as G M P"), accessibleName="Svaras to find")
        studio.actions.keep_hint(self.sargam.setToolTip, "Type a phrase in sargam and press Enter ({find-sargam})")
        self.scope = control(drop_down(_SCOPES, "recording"), "Where to search")
        self.hearing = control(drop_down(_HEARINGS, review.hearing), "How a match is played")
        self.scope.setToolTip(_SCOPE_TIP)
        self.hearing.setToolTip(self.hearing.accessibleName())
        self.hearing.activated.connect(studio.actions.guarded(lambda row: review.set_hearing(list(_HEARINGS)[row])))
        self.title, self.tally = ElidedLabel(), ElidedLabel(muted=True)
        self.title.setFont(restyled(self.title.font(), bold=True))
        self.problem = plain_label(wrap=True)
        self.hint, self.cards = empty_hint(""), CardList(studio, review)
        self.singers = SingersBar(studio, review)
        studio.actions.offer_menu(self.cards, _CARD_MENU)
        self._pages, self._footer = QStackedWidget(), QWidget()
        self._lay_out()
        self.sargam.textEdited.connect(self._refresh)
        studio.actions.keys_changed.connect(self._refresh)
        review.changed.connect(self._refresh)
        studio.session.melody_changed.connect(self._refresh)
        studio.session.pieces_changed.connect(self._list_scopes)
        studio.preferences.changed.connect(lambda: self.cards.viewport().update())
        self._refresh()

    def _lay_out(self) -> None:
        self._pages.addWidget(self.hint)
        self._pages.addWidget(self.cards)
        actions = self._studio.actions

        def button(name: str, template: str) -> QWidget:
            actions.keep_hint(actions[name].setIconText, template)
            return actions.button(name, actions.hint(template))

        for row, template in enumerate(_HEARINGS.values()):
            actions.keep_hint(partial(self.hearing.setItemText, row), template)
        steps = button("previous-match", "{previous-match}"), button("next-match", "{next-match}")
        keys = hbox(*steps, Grow(), button("accept", "Accept ({accept})"), button("reject", "Reject ({reject})"))
        legend = plain_label("Grey: the phrase. Colour: the match, time warped.", muted=True, wrap=True)
        vbox(legend, keys, self.hearing, on=self._footer, margins=_MARGINS, spacing=3)
        asking = hbox(Grow(self.sargam), self.scope)
        top = vbox(asking, self.problem, self.title, self.tally, self.singers, margins=_MARGINS, spacing=3)
        flush_column(self, top, Grow(self._pages), self._footer)

    @property
    def whole_project(self) -> bool:
        return self.scope.currentData() in _PROJECT_SCOPES

    @property
    def full_scan(self) -> bool:
        return self.scope.currentData() == "scan"

    @property
    def one_piece(self) -> bool:
        return self.scope.currentData() == "piece"

    def widen_scope(self) -> None:
        if not self.whole_project:
            self.scope.setCurrentIndex(self.scope.findData("project"))

    def _list_scopes(self) -> None:
        scopes = _CONCERT_SCOPES if self._studio.session.pieces else _SCOPES
        if len(scopes) != self.scope.count():
            fill_choices(self.scope, scopes, self.scope.currentData() if self.whole_project else None)

    def set_searching(self, searching: bool) -> None:
        self._searching = searching
        self._refresh()

    def point_at(self, problem: str, position: int) -> None:
        """Selects the letter at fault, and says what is wrong with it."""
        self.problem.setText(problem)
        self.problem.show()
        self.sargam.setFocus()
        self.sargam.setSelection(position, 1)

    def _refresh(self) -> None:
        results, cards = self._review.results, self._review.cards
        stale = bool(results and results.outdated)
        self.problem.setText(_STALE if stale else "")
        self.problem.setVisible(stale)
        verdicts = Counter(card.verdict for card in cards)
        tally = [counted(len(cards), "match" if results and results.wanted else "proposal")]
        tally += [f"{verdicts[status]} {status}" for status in (Status.ACCEPTED, Status.REJECTED) if verdicts[status]]
        singers = self._review.singers
        if singers and not self._showing_singers:  # Also those that come back with the project.
            self.widen_scope()
        self._showing_singers = bool(singers)
        self.title.setText("" if not results else f"Who else sings {results.title}?" if singers else results.title)
        self.tally.setText(" · ".join([*tally, "searching…"] if self._searching else tally))
        nothing = _NOBODY if singers else _NO_MATCH if results and results.wanted else _NO_PROPOSAL
        invitation = self._studio.actions.hint(_INVITATION)
        self.hint.setText("Searching…" if self._searching else nothing if results else invitation)
        for widget in (self.title, self._footer):
            widget.setVisible(bool(cards))
        self.tally.setVisible(bool(cards) and not singers)
        self.singers.refresh(self._searching)
        self._pages.setCurrentWidget(self.cards if cards else self.hint)
        self.hearing.setCurrentIndex(list(_HEARINGS).index(self._review.hearing))
        self.cards.refresh()
