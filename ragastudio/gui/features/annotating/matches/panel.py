"""The Matches tab: what to find and where, the cards, and the buttons of the review keys."""

from collections import Counter

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QLineEdit, QStackedWidget, QVBoxLayout, QWidget

from ragastudio.gui.features.annotating.matches.cards import CardList
from ragastudio.gui.features.annotating.matches.review import Hearing, Review
from ragastudio.gui.studio import Studio
from ragastudio.gui.widgets.properties import configured
from ragastudio.gui.widgets.text import ElidedLabel, empty_hint, plain_label
from ragastudio.model import Status
from ragastudio.wording import counted

_INVITATION = (
    "Select a phrase and press Ctrl+F to find where else it is sung, or type its svaras above.\n\n"
    "J and K play the matches. A accepts one and X rejects it, and the rest are ranked again."
)
_NO_MATCH = "Nothing like it was found. Try the whole project, or a shorter part of the phrase."
_NO_PROPOSAL = "Nothing more here is close enough to propose. Find, in the phrasebook, also lists looser matches."
_HEARINGS = {
    Hearing.ALONE: "Play it alone",
    Hearing.CONTEXT: "With a second around it (C)",
    Hearing.AFTER_PHRASE: "In turn with the phrase (Q)",
}
_STALE = "Sa or the pitch has changed since this search. Search again for fresh matches."


class MatchesPanel(QWidget):
    def __init__(self, studio: Studio, review: Review) -> None:
        super().__init__()
        self._studio, self._review = studio, review
        self._searching = False
        self.sargam = configured(QLineEdit(placeholderText="Svaras, such as G M P"), accessibleName="Svaras to find")
        self.sargam.setToolTip("Type a phrase in sargam and press Enter (Ctrl+Shift+F)")
        self.scope = _choice("Where to search", ["This recording", "Whole project"])
        self.hearing = _choice("How a match is played", list(_HEARINGS.values()))
        self.hearing.activated.connect(studio.actions.guarded(lambda row: review.set_hearing(list(_HEARINGS)[row])))
        self.title, self.tally = ElidedLabel(), ElidedLabel(muted=True)
        font = self.title.font()
        font.setBold(True)
        self.title.setFont(font)
        self.problem = plain_label(wrap=True)
        self.hint, self.cards = empty_hint(_INVITATION), CardList(studio, review)
        self._pages, self._footer = QStackedWidget(), QWidget()
        self._lay_out()
        self.sargam.textEdited.connect(self._refresh)
        review.changed.connect(self._refresh)
        studio.session.melody_changed.connect(self._refresh)
        studio.preferences.changed.connect(self._repaint)
        self._refresh()

    def _lay_out(self) -> None:
        asking, top, keys, footer = QHBoxLayout(), QVBoxLayout(), QHBoxLayout(), QVBoxLayout(self._footer)
        asking.addWidget(self.sargam, 1)
        asking.addWidget(self.scope)
        top.addLayout(asking)
        for label in (self.problem, self.title, self.tally):
            top.addWidget(label)
        self._pages.addWidget(self.hint)
        self._pages.addWidget(self.cards)
        button = self._studio.actions.button
        for name, text in (("previous-match", "K"), ("next-match", "J")):
            keys.addWidget(button(name, text))
        keys.addStretch()
        for name, text in (("accept", "Accept (A)"), ("reject", "Reject (X)")):
            keys.addWidget(button(name, text))
        footer.addLayout(keys)
        footer.addWidget(self.hearing)
        for layout in (top, footer):
            layout.setContentsMargins(6, 6, 6, 4)
            layout.setSpacing(3)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addLayout(top)
        column.addWidget(self._pages, 1)
        column.addWidget(self._footer)

    @property
    def whole_project(self) -> bool:
        return self.scope.currentIndex() == 1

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
        results, cards, session = self._review.results, self._review.cards, self._studio.session
        place = results and session.recording and session.melody and results.places.get(session.recording.id)
        stale = bool(place and cards and place.melody_key != session.melody_key)
        self.problem.setText(_STALE if stale else "")
        self.problem.setVisible(stale)
        verdicts = Counter(card.verdict for card in cards)
        tally = [counted(len(cards), "match" if results and results.wanted else "proposal")]
        tally += [f"{verdicts[status]} {status}" for status in (Status.ACCEPTED, Status.REJECTED) if verdicts[status]]
        self.title.setText(results.title if results else "")
        self.tally.setText(" · ".join([*tally, "searching…"] if self._searching else tally))
        nothing = _NO_MATCH if results and results.wanted else _NO_PROPOSAL
        self.hint.setText("Searching…" if self._searching else nothing if results else _INVITATION)
        for widget in (self.title, self.tally, self._footer):
            widget.setVisible(bool(cards))
        self._pages.setCurrentWidget(self.cards if cards else self.hint)
        self.hearing.setCurrentIndex(list(_HEARINGS).index(self._review.hearing))
        self.cards.refresh()

    def _repaint(self) -> None:
        self.cards.viewport().update()


def _choice(name: str, options: list[str]) -> QComboBox:
    box = configured(QComboBox(), accessibleName=name, toolTip=name)
    box.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    box.addItems(options)
    return box
