"""Moving about the timeline: zoom, scroll, the right-click menu, and what is under the pointer."""

from functools import partial

from ragastudio.gui.studio import Studio, WindowFeature
from ragastudio.wording import clock

ORDER = 15
_ZOOM_STEP, _SCROLL_STEP = 1.5, 0.2


class Navigation(WindowFeature):
    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        self._timeline, self._view = studio.timeline, studio.timeline.view
        add = partial(studio.actions.add, menu="View", enabled=lambda: studio.session.recording)
        step = partial(add, repeats=True)
        step("zoom-in", "Zoom &in", partial(self._zoom, 1 / _ZOOM_STEP), group=0, keys=("Up", "Ctrl++"))
        step("zoom-out", "Zoom &out", partial(self._zoom, _ZOOM_STEP), group=0, keys=("Down", "Ctrl+-"))
        add(
            "zoom-selection", "Zoom to the &selection", self._zoom_to_selection, group=0, keys="Z", context=True,
            enabled=lambda: studio.session.selection,
        )  # fmt: skip
        add("zoom-whole", "Show the &whole recording", self._zoom_to_whole, group=0, keys="Ctrl+0", context=True)
        add("fit-height", "&Fit the height to what is shown", self._fit_height, group=0, keys="F")
        step("scroll-left", "Scroll &left", partial(self._view.scroll, -_SCROLL_STEP), group=10, keys="Left")
        step("scroll-right", "Scroll &right", partial(self._view.scroll, _SCROLL_STEP), group=10, keys="Right")
        studio.actions.add("deselect", "Select &nothing", self._escape, menu="Edit", group=10, keys="Esc")
        add("leave-timeline", "Keys to the panels, or back", self._swap_focus, group=70, keys="F6")
        self._timeline.gestures.pointed.connect(self._describe)
        self._timeline.gestures.tool_changed.connect(self._explain_tool)
        for widget in (self._timeline, self._timeline.plot):
            studio.actions.offer_menu(widget)

    def _zoom(self, factor: float) -> None:
        """About the selection or the cursor, if one is in view."""
        view, selection = self._view, self._studio.session.selection
        points_s = [sum(selection) / 2] if selection else []
        points_s += [self._timeline.scene.cursor_s, sum(view.span) / 2]
        view.zoom(factor, next(time_s for time_s in points_s if view.start_s <= time_s <= view.end_s))

    def _zoom_to_selection(self) -> None:
        if span := self._studio.session.selection:
            margin_s = max(0.1, 0.12 * span.duration_s)
            self._view.show(span.start_s - margin_s, span.end_s + margin_s)
            self._fit_height()

    def _zoom_to_whole(self) -> None:
        self._view.show(0, self._view.duration_s)
        self._timeline.fit_height()

    def _fit_height(self) -> None:
        self._timeline.fit_height(self._view.span)

    def _escape(self) -> None:
        if self._timeline.gestures.cancel():
            return
        if self._timeline.gestures.tool:
            self._timeline.gestures.use_tool(None)
        else:
            self._studio.session.select_span(None)
        self._timeline.setFocus()

    def _swap_focus(self) -> None:
        """On the timeline Tab steps through the marks, so the keyboard needs another way out."""
        window = self._studio.window
        if self._timeline.hasFocus():
            (window.right.tabBar() if window.right.isVisible() else window.left).setFocus()
        else:
            self._timeline.setFocus()

    def _explain_tool(self) -> None:
        tool = self._timeline.gestures.tool
        self._studio.say(tool.hint if tool else "")

    def _describe(self, time_s: float, cents: float | None) -> None:
        scene, words = self._timeline.scene, [clock(time_s, 2)]
        if cents is not None and scene.tonic_hz:
            melody = self._session.melody
            raga = melody.raga_at(time_s) if melody else scene.raga
            semitone = min((step for step, _ in scene.grid(raga)), key=lambda step: abs(100 * step - cents), default=0)
            words += [
                f"{raga.svara_name(semitone, scene.script)} {round(cents - 100 * semitone):+d} cents",
                f"{2 ** ((scene.sa_cents_at(time_s) + cents) / 1200):.1f} Hz",
            ]
        self._studio.status.pointer.setText(" " + "   ".join(words))


install = Navigation
