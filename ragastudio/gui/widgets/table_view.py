"""Shows a table of `reports`, which can be sorted, copied and saved as CSV."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, Qt, Signal
from PySide6.QtWidgets import QApplication, QHeaderView, QTableView, QWidget

from ragastudio.files import safe_file_name
from ragastudio.formats import write_table
from ragastudio.gui.studio import Studio
from ragastudio.gui.widgets.headings import heading
from ragastudio.gui.widgets.layouts import FLUSH, Grow, hbox, vbox
from ragastudio.gui.widgets.painted_list import Index
from ragastudio.gui.widgets.text import plain_tooltip
from ragastudio.provenance import Provenance
from ragastudio.reports.document import Table

TABLE_FILTERS = "Table (*.csv);;Excel (*.xlsx);;Tab-separated (*.tsv)"
_ROWS_MEASURED, _WIDEST_COLUMN, _LONG_TEXT, _PADDING = 40, 760, 30, 16
_Sizing = QHeaderView.ResizeMode


class RowsView(QTableView):
    """A table that is read and chosen by the row."""

    def __init__(self) -> None:
        super().__init__(showGrid=False, wordWrap=False)
        self.setTabKeyNavigation(False)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 7)
        self.horizontalHeader().setHighlightSections(False)


class TableGrid(RowsView):
    """The bare grid. Rows are always numbered as in the table, however they are sorted."""

    row_chosen = Signal(int)

    def __init__(self, *, roomy: bool = False) -> None:
        super().__init__()
        self._roomy = roomy
        self._model = _TableModel(self)
        self.setModel(self._model)
        self.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        self.setAlternatingRowColors(True)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        header = self.horizontalHeader()
        header.setResizeContentsPrecision(_ROWS_MEASURED)
        header.setMaximumSectionSize(_WIDEST_COLUMN)
        header.setSectionsClickable(True)
        header.sectionClicked.connect(self._model.sort_by)
        self.clicked.connect(self._choose)
        self.activated.connect(self._choose)

    @property
    def table(self) -> Table:
        return self._model.table

    def show_table(self, table: Table, headings: Sequence[str] = ()) -> None:
        """`headings` stand for the table's header on screen only."""
        self._model.show(table, headings)
        self.setAccessibleName(table.title)
        self._order_columns(table)
        self.resizeColumnsToContents()
        for column in range(len(table.header) if self._roomy else 0):
            self.setColumnWidth(column, self.columnWidth(column) + _PADDING)
        ends_in_text = bool(table.header) and table.decimals[-1] is None
        # Measuring every row is slow, so only a short table wraps its last column to the room that is left.
        wraps = self._roomy and ends_in_text and len(table.rows) <= _ROWS_MEASURED
        if wraps:
            last = len(table.header) - 1
            self.setColumnWidth(last, min(self.columnWidth(last), _WIDEST_COLUMN // 3))
        self.horizontalHeader().setStretchLastSection(ends_in_text)
        self.setWordWrap(wraps)
        self.verticalHeader().setSectionResizeMode(_Sizing.ResizeToContents if wraps else _Sizing.Fixed)

    def _order_columns(self, table: Table) -> None:
        header = self.horizontalHeader()
        columns = sorted(range(len(table.header)), key=lambda column: table.header[column] not in table.shown_first)
        for place, column in enumerate(columns):
            header.moveSection(header.visualIndex(column), place)

    def row_at(self, index: Index) -> int:
        return self._model.order[index.row()]

    def select(self, row: int) -> None:
        self.selectRow(self._model.order.index(row))

    def _choose(self, index: QModelIndex) -> None:
        self.row_chosen.emit(self.row_at(index))


class TableView(QWidget):
    def __init__(self, studio: Studio, about: Provenance | None = None) -> None:
        super().__init__()
        self._studio, self._about = studio, about
        self.grid = TableGrid(roomy=True)
        self.copy_button = studio.actions.push_button("Copy", self._copy)
        self.save_button = studio.actions.push_button("Save the table…", self._save)
        self.buttons = hbox(Grow(), self.copy_button, self.save_button)
        vbox(Grow(self.grid), self.buttons, on=self, margins=FLUSH)

    def show_table(self, table: Table) -> None:
        self.grid.show_table(table)

    def _copy(self) -> None:
        QApplication.clipboard().setText(self.grid.table.encoded(".tsv").decode("utf-8-sig"))

    def _save(self) -> None:
        studio, table = self._studio, self.grid.table
        if path := studio.ask_save_path("Save the table", safe_file_name(table.title), TABLE_FILTERS):
            studio.save("Saving the table", path, lambda _: write_table(path, table.header, table.rows), self._about)


class _TableModel(QAbstractTableModel):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.show(Table("", (), ()))

    def show(self, table: Table, headings: Sequence[str] = ()) -> None:
        self.beginResetModel()
        self._headings = [heading(name) for name in headings or table.header]
        self.table, self.order = table, list(range(len(table.rows)))
        self._sorted_by: int | None = None
        self.endResetModel()

    def sort_by(self, column: int) -> None:
        """A second click turns the order round. Numbers come before text."""

        def key(row: int) -> tuple[bool, Any]:
            value = self.table.rows[row][column]
            return (False, value) if isinstance(value, int | float) else (True, str(value or "").casefold())

        self.beginResetModel()
        self.order.sort(key=key, reverse=self._sorted_by == column)
        self._sorted_by = None if self._sorted_by == column else column
        self.endResetModel()

    def rowCount(self, parent: Index = QModelIndex()) -> int:
        return 0 if parent.isValid() else len(self.order)

    def columnCount(self, parent: Index = QModelIndex()) -> int:
        return 0 if parent.isValid() else len(self.table.header)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Horizontal and role == Qt.ItemDataRole.DisplayRole:
            return f" {self._headings[section]}"
        if orientation == Qt.Orientation.Horizontal and role == Qt.ItemDataRole.TextAlignmentRole:
            return self._alignment(section)
        return None

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if role == Qt.ItemDataRole.DisplayRole:
            # The space parts text from a number that is set to the right of the column before.
            return f" {self.table.text(self.order[index.row()], index.column())}"
        if role == Qt.ItemDataRole.ToolTipRole:
            text = self.table.text(self.order[index.row()], index.column())
            return plain_tooltip(text) if len(text) > _LONG_TEXT else None
        return self._alignment(index.column()) if role == Qt.ItemDataRole.TextAlignmentRole else None

    def _alignment(self, column: int) -> Qt.AlignmentFlag:
        side = Qt.AlignmentFlag.AlignLeft if self.table.decimals[column] is None else Qt.AlignmentFlag.AlignRight
        return side | Qt.AlignmentFlag.AlignVCenter
