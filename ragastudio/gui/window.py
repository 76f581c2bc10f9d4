"""The frame of the main window: where things go, and remembering how the user left it."""

from PySide6.QtCore import QByteArray, Qt, Signal
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QMainWindow, QSplitter, QStackedWidget, QTabWidget, QToolBar, QToolButton, QWidget

from ragastudio.gui.preferences import Preferences
from ragastudio.gui.status import Notice
from ragastudio.gui.theme import application_icon
from ragastudio.gui.widgets.layouts import Grow, flush_column

_FIRST_SIZE = (1340, 720)
_FIRST_WIDTHS = [210, 790, 340]


class MainWindow(QMainWindow):
    closing = Signal()
    dropped = Signal(list)

    def __init__(self, preferences: Preferences) -> None:
        super().__init__()
        self._preferences = preferences
        self.setWindowIcon(application_icon())
        self.setAcceptDrops(True)
        self.setAnimated(False)  # The toolbar must unfold at once.
        self.toolbar = QToolBar("Toolbar", movable=False)
        self.toolbar.toggleViewAction().setVisible(False)
        self.addToolBar(self.toolbar)
        self.notice = Notice()
        self.left = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        self.right = QTabWidget(documentMode=True)
        self.right.tabBar().setFocusPolicy(Qt.FocusPolicy.TabFocus)
        middle = QWidget()
        self.middle = flush_column(middle)
        self.workspace = QSplitter()
        for index, widget in enumerate((self.left, middle, self.right)):
            self.workspace.addWidget(widget)
            self.workspace.setStretchFactor(index, int(widget is middle))
            self.workspace.setCollapsible(index, False)
        self.pages = QStackedWidget()
        self.pages.addWidget(self.workspace)
        self.setCentralWidget(central := QWidget())
        flush_column(central, self.notice, Grow(self.pages))

    def focus_in_toolbar(self, widget: QWidget) -> None:
        """In a narrow window it may be folded away, and what the user types would then run commands."""
        if not widget.isVisible() and (more := self.toolbar.findChild(QToolButton, "qt_toolbar_ext_button")):
            more.click()
        widget.setFocus()

    def add_left_panel(self, title: str, panel: QWidget) -> None:
        frame = QTabWidget(documentMode=True)
        frame.tabBar().setFocusPolicy(Qt.FocusPolicy.NoFocus)
        frame.addTab(panel, title)
        panel.setAccessibleName(title)
        self.left.addWidget(frame)
        self.left.setStretchFactor(self.left.count() - 1, self.left.count())

    def add_right_panel(self, title: str, panel: QWidget) -> None:
        """A tab about 330 pixels wide. Let it shrink to 280, or it will crowd the timeline on a laptop."""
        self.right.addTab(panel, title)
        panel.setAccessibleName(title)

    def show_panel(self, panel: QWidget) -> None:
        self.right.show()
        self.right.setCurrentWidget(panel)

    def restore_layout(self) -> None:
        layout = self._preferences.get("layout", {})
        if not self.restoreGeometry(QByteArray.fromHex(layout.get("geometry", "").encode())):
            screen = self.screen().availableSize()
            self.resize(min(_FIRST_SIZE[0], screen.width()), min(_FIRST_SIZE[1], screen.height()))
        self.workspace.setSizes(layout.get("widths", _FIRST_WIDTHS))
        self.left.setSizes(layout.get("heights", [160, 480]))

    def closeEvent(self, event: QCloseEvent) -> None:
        layout = self._preferences.get("layout", {}) | {"geometry": bytes(self.saveGeometry().data()).hex()}
        if self.workspace.isVisible() and all(self.workspace.sizes()):
            layout |= {"widths": self.workspace.sizes(), "heights": self.left.sizes()}
        self._preferences.set("layout", layout)
        self.closing.emit()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        self.dropped.emit([url.toLocalFile() for url in event.mimeData().urls() if url.isLocalFile()])
