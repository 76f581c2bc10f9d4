"""The bar under the timeline: a page of fields for the selected marks' kind, or what to do next."""

from PySide6.QtWidgets import QStackedWidget, QWidget

from ragastudio.gui.features.annotating.marking.edges import Edges
from ragastudio.gui.features.annotating.marking.fields import MarkFields, PhraseFields, TypedFields
from ragastudio.gui.studio import Studio
from ragastudio.gui.widgets.layouts import Grow, hbox, vbox
from ragastudio.gui.widgets.text import ElidedLabel
from ragastudio.model import TierKind
from ragastudio.wording import clock

_INVITATIONS = {
    TierKind.PHRASES: "Drag roughly over a phrase and press {mark}, or hold {mark-by-ear} while it plays.",
    TierKind.SECTIONS: "Click where a section begins and press {begin-section}, or drag over it and press {mark}.",
}
_INVITATION = "Drag over a stretch, press {mark}, and type."


class MarkBar(QStackedWidget):
    def __init__(self, studio: Studio, edges: Edges) -> None:
        super().__init__()
        self._studio, self._session = studio, studio.session
        self.hint, self.destination, self._idle = ElidedLabel(muted=True), ElidedLabel(muted=True), QWidget()
        self.buttons = hbox(Grow(vbox(self.hint, self.destination, spacing=0)), on=self._idle, margins=(8, 3, 4, 0))
        self.addWidget(self._idle)
        self.page: MarkFields | None = None
        self._pages: dict[TierKind, MarkFields] = {}
        self.add_page(TierKind.PHRASES, PhraseFields(studio, edges.explain))
        self.setFixedHeight(self.sizeHint().height())
        for signal in (self._session.selection_changed, self._session.marks_changed, edges.explained):
            signal.connect(self.refresh)
        studio.actions.keys_changed.connect(self.refresh)
        studio.preferences.changed.connect(self.refresh)
        for signal in (studio.actions.starting, studio.closing):
            signal.connect(self._finish)

    def add_page(self, kind: TierKind, page: MarkFields) -> None:
        self._pages[kind] = page
        self.addWidget(page)

    def rename(self) -> None:
        if self.page is not None:
            self.page.name.begin()

    def write_comment(self) -> None:
        if self.page is not None:
            self.page.comment.begin()

    def refresh(self) -> None:
        if self.page and [mark.id for mark in self._session.selected_marks] != [mark.id for mark in self.page.marks]:
            self._finish()
        marks = self._session.selected_marks
        page = self._page_for(marks[-1].kind) if marks else None
        if self.page and page is not self.page and self.page.isAncestorOf(self.window().focusWidget() or self):
            self._studio.timeline.setFocus()
        self.page = page
        self.setCurrentWidget(page or self._idle)
        if page is None:
            self._invite()
        else:
            page.show_marks([mark for mark in marks if mark.kind is marks[-1].kind])

    def _page_for(self, kind: TierKind) -> MarkFields:
        if kind not in self._pages:
            self.add_page(kind, TypedFields(self._studio, kind))
        return self._pages[kind]

    def _finish(self) -> None:
        if self.page is not None:
            self.page.finish()

    def _invite(self) -> None:
        session, hint = self._session, self._studio.actions.hint
        if span := session.selection:
            times = f"{clock(span.start_s, 2)} – {clock(span.end_s, 2)}"
            self.hint.setText(times + hint(".  {mark} marks it; {play-selection} plays it."))
        else:
            self.hint.setText(hint(_INVITATIONS.get(session.kind_of(session.active_tier), _INVITATION)))
        other = " Click another tier's name to mark there." if len(session.tiers) > 1 else ""
        self.destination.setText(f"It goes on the tier “{session.marking_tier}”.{other}")
