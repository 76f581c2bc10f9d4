"""The phrasebook's questions: a phrase's name, notes and model; which name a merger keeps; what a deletion takes."""

from collections.abc import Callable, Sequence

from PySide6.QtWidgets import QCheckBox, QComboBox, QDialog, QLineEdit, QPlainTextEdit, QWidget

from ragastudio.gui.studio import Studio
from ragastudio.gui.widgets.layouts import FLUSH, Grow, hbox
from ragastudio.gui.widgets.prompts import narrow_drop_down
from ragastudio.gui.widgets.text import plain_label
from ragastudio.wording import counted
from ragastudio.work import phrase_entries
from ragastudio.work.phrase_entries import Phrase

_MOST_NAMED = 4


def ask_details(studio: Studio, phrase: Phrase, then: Callable[[str], object]) -> QDialog:
    project = studio.session.project
    name, notes = QLineEdit(phrase.name), QPlainTextEdit(phrase_entries.notes_of(project, phrase.name))
    name.selectAll()
    notes.setTabChangesFocus(True)
    notes.setPlaceholderText("How it is sung, where it belongs, what to listen for")
    notes.setFixedHeight(6 * notes.fontMetrics().lineSpacing())
    titles = {recording.id: recording.name for recording in project.recordings()}
    instances, model = project.instances(phrase.name), narrow_drop_down("Model", 28)
    model.addItems(["None chosen", *(phrase_entries.place_words(titles[owner], mark) for owner, mark in instances)])
    model.setCurrentIndex(int(phrase_entries.model_of(project, phrase.name) is not None))
    model.setToolTip("Search starts from the model, and the classroom shows it first")

    def hear() -> None:
        if index := model.currentIndex():
            owner, mark = instances[index - 1]
            studio.playback.show_and_play([(owner, mark.span)])

    def use() -> None:
        merges = name.text().strip() in project.phrase_counts().keys() - {phrase.name}
        mark = instances[model.currentIndex() - 1][1] if model.currentIndex() else None
        stored = phrase_entries.edit_phrase(
            project, phrase.name, name=name.text(), notes=notes.toPlainText(), model=mark
        )
        then(stored)
        if merges:
            studio.say(f"“{phrase.name}” is now part of “{stored}”. {studio.actions.key('undo')} parts them again.")

    row, hearing = QWidget(), studio.actions.push_button("Hear", hear)
    hbox(Grow(model), hearing, on=row, margins=FLUSH)
    hearing.setEnabled(model.currentIndex() > 0)
    model.currentIndexChanged.connect(lambda index: hearing.setEnabled(index > 0))
    model.activated.connect(studio.actions.guarded(hear, takes=0))
    return studio.ask_form("Edit the phrase", {"Name": name, "Notes": notes, "Model": row}, use)


def ask_merger(studio: Studio, phrases: Sequence[Phrase], then: Callable[[str], object]) -> QDialog:
    labels = [phrase.name for phrase in sorted(phrases, key=lambda phrase: -phrase.count)]
    name = narrow_drop_down("Name", 24)
    name.setEditable(True)
    name.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
    name.addItems(labels)

    def use() -> None:
        then(stored := phrase_entries.rename_phrases(studio.session.project, labels, name.currentText()))
        studio.say(f"{len(labels)} phrases are now “{stored}”. {studio.actions.key('undo')} parts them again.")

    about = plain_label(f"{_about(phrases)} They become one phrase, and their notes are joined.", wrap=True)
    return studio.ask_form("Merge phrases", {"": about, "Name": name}, use, "Merge")


def ask_deletion(studio: Studio, phrases: Sequence[Phrase]) -> QDialog:
    labels, with_marks = [phrase.name for phrase in phrases], QCheckBox("Remove the marks too")

    def use() -> None:
        phrase_entries.delete_phrases(studio.session.project, labels, with_marks=with_marks.isChecked())
        studio.say(f"Deleted {counted(len(labels), 'phrase')}. {studio.actions.key('undo')} undoes it.")

    about = plain_label(f"{_about(phrases)} Unless you remove them, the marks stay, with no name.", wrap=True)
    return studio.ask_form("Delete from the phrasebook", {"": about, " ": with_marks}, use, "Delete")


def _about(phrases: Sequence[Phrase]) -> str:
    names = ", ".join(f"“{phrase.name[:40]}”" for phrase in phrases[:_MOST_NAMED])
    more = f" and {len(phrases) - _MOST_NAMED} more" * (len(phrases) > _MOST_NAMED)
    ragas = {raga for phrase in phrases for raga in phrase.ragas if raga}
    where = f" in {len(ragas)} ragas" if len(ragas) > 1 else ""
    return f"{names}{more}: {counted(sum(phrase.count for phrase in phrases), 'mark')}{where}."
