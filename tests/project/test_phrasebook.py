from dataclasses import replace

import pytest

import ragastudio as rs
from ragastudio.model import Mark, Piece, Source, Status
from ragastudio.progress import silent
from ragastudio.project.store import Store
from ragastudio.work import marking
from ragastudio.work.finding import find_phrase
from ragastudio.work.phrasebook import chosen_marks
from ragastudio.work.verdicts import EARLIER_NAME
from tests.singer.scenes import concert
from tests.singer.voice import written_out


@pytest.fixture
def book(tmp_path):
    """Rise, arch and dip, each marked several times, in a recording called "one"."""
    melody, marks = concert()
    with rs.Project(tmp_path / "book.ragastudio", create=True) as project:
        path = written_out(tmp_path, "one", melody, marks)[0]
        [recording] = project.add_recordings(Source(path, name="one", tonic_hz=melody.tonic_hz, raga="mohana"))
        project.remove_marks(recording, project.marks(recording))
        project.add_marks(recording, marks)
        yield project


def names(project, **filters):
    return [phrase.name for phrase in project.phrases(**filters)]


def last_of(project, label):
    return [mark for mark in project.marks("one") if mark.label == label][-1]


def test_automatic_sargam_is_no_name_until_a_person_gives_or_accepts_it(book):
    melody = book.melody("one")
    [mark] = book.add_marks("one", [marking.named_by_sargam(melody, Mark(*last_of(book, "arch").span))])
    assert mark.label and mark.label not in names(book)
    moved = marking.settled_since(mark, marking.named_by_sargam(melody, Mark(*last_of(book, "dip").span)), mark)
    assert moved.label != mark.label and not moved.named and marking.named_by_hand(mark, mark.label).named
    with Store(book.path) as fresh:
        assert mark.label not in {*fresh.phrase_counts(), *(each.mark.label for each in chosen_marks(fresh, 3))}
    book.add_marks("one", [Mark(1, 2, mark.label, status=Status.ACCEPTED)])
    assert {each.name: each.count for each in book.phrases()}[mark.label] == 2
    book.undo()
    assert mark.label not in names(book)


def test_phrases_are_found_by_the_raga_of_their_piece_and_by_name_and_notes(book):
    book.add_marks("one", [Piece(0, 0.5, raga="kalyani").to_mark(), Mark(0.1, 0.4, "G M D")])
    book.set_phrase_notes("dip", "Glide down, with a soft Gāndhāra")
    assert (names(book, raga="Mohanam"), names(book, raga="kalyaani")) == (["arch", "dip", "rise"], ["G M D"])
    for search, found in {"gmd": "G M D", "g m d": "G M D", "gandhara SOFT": "dip", "kalyani": "G M D"}.items():
        assert names(book, search=search) == [found]
    assert names(book, search="%") == names(book, raga="") == []


def test_search_starts_from_the_model_which_goes_and_returns_with_its_mark(book):
    book.set_phrase_model("arch", model := last_of(book, "arch"))
    with Store(book.path) as store:
        results, _ = find_phrase(store, {}, [1], "arch", None, [], print, silent)
        assert results.references["arch"] == (1, model.span)
        assert store.instances("arch", 1) == [(1, model)] and (1, model) in chosen_marks(store, 1)
    book.remove_marks("one", [model])
    assert book.phrases()[0].model is None
    book.undo()
    assert book.phrases()[0].model == model
    with pytest.raises(rs.RagaStudioError, match="one of its marks"):
        book.set_phrase_model("arch", last_of(book, "dip"))


def test_merging_joins_notes_and_keeps_a_model_in_one_step(book):
    book.set_phrase_notes("arch", "Up")
    book.set_phrase_notes("dip", "Up\nDown")
    book.set_phrase_model("dip", model := last_of(book, "dip"))
    before = book.phrases()
    book.rename_phrases(["dip", "rise"], "arch")
    [merged] = book.phrases()
    assert (merged.count, merged.notes, merged.model.id) == (sum(each.count for each in before), "Up\nDown", model.id)
    assert book.undo() == "Merge 3 phrases" and book.phrases() == before


@pytest.mark.parametrize("with_marks", [False, True])
def test_deleting_takes_suggestions_but_never_a_mark_that_had_another_name(book, with_marks):
    proposed = Mark(1, 2, "arch", status=Status.PROPOSED)
    count = book.phrases()[0].count
    book.add_marks("one", [proposed, replace(proposed, extra={EARLIER_NAME: "mine"})])
    book.delete_phrases("arch", with_marks=with_marks)
    labels = [mark.label for mark in book.marks("one")]
    assert names(book) == ["dip", "mine", "rise"] and "arch" not in labels
    assert labels.count("") == (0 if with_marks else count)


def test_a_chosen_few_are_shared_with_notes_and_model_and_their_pieces_raga(book, tmp_path):
    book.set_phrase_notes("arch", "<b>Slowly")
    book.set_phrase_model("arch", model := last_of(book, "arch"))
    book.add_marks("one", [Piece(*model.span, raga="Kalyani").to_mark()])
    book.share_phrasebook(tmp_path / "a.phrasebook", phrases="arch")
    with rs.Project(tmp_path / "student.ragastudio", create=True) as student:
        student.add_phrasebook(tmp_path / "a.phrasebook")
        student.set_phrase_notes("arch", "Mine")
        for _ in range(2):
            student.add_phrasebook(tmp_path / "a.phrasebook")
        [phrase] = student.phrases()
        assert (phrase.notes, phrase.ragas) == ("Mine\n<b>Slowly", ("Mohanam", "Kalyani"))
        assert student.melody(phrase.model_recording).raga.name == "Kalyani"


def test_the_command_edits_and_a_refusal_changes_nothing(book, cli):
    model, before = last_of(book, "arch"), book.phrases()
    for wrong in (["--delete"], ["--phrase", "x", "--delete"], ["--phrase", "arch", "--rename", " "]):
        assert cli("phrasebook", book.path, *wrong).status != 0
    for place in ("one@never", "one@9999", "two@1"):
        assert cli("phrasebook", book.path, "--phrase", "arch", "--notes", "n", "--model", place).status != 0
    assert book.phrases() == before
    told = cli("phrasebook", book.path, "--phrase", "arch", "--notes", "Slowly", "--model", f"one@{model.start_s:.1f}")
    assert "Slowly" in told.out and book.phrases()[0].model == model
    cli("phrasebook", book.path, "--phrase", "dip", "--phrase", "arch", "--rename", "both")
    assert cli("phrasebook", book.path, "--search", "slowly").out.split()[2::2] == ["both"]
    assert cli("phrasebook", book.path, "--phrase", "both", "--delete").out.split()[2::2] == ["rise"]
