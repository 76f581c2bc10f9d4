"""The search index of a large project: built in the background, and shown in a small dialog."""

from ragastudio.gui.features.files.search_index.dialog import IndexDialog
from ragastudio.gui.features.files.search_index.indexer import Indexer
from ragastudio.gui.studio import Studio


def install(studio: Studio) -> Indexer:
    indexer = Indexer(studio)
    studio.actions.add(
        "search-index", "Search inde&x…", lambda: IndexDialog(studio, indexer).open(), menu="File", group=20
    )
    return indexer
