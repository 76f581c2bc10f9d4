from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ragastudio.cli import options
from ragastudio.errors import RagaStudioError

if TYPE_CHECKING:
    from ragastudio.model import Mark
    from ragastudio.project.store import Store


def command(
    project: Annotated[Path, typer.Argument(metavar="PROJECT", help="A project. With --add, it is made if need be.")],
    share: Annotated[Path | None, typer.Option(metavar="FILE", help="Write it as one file, with its clips.")] = None,
    add: Annotated[Path | None, typer.Option(metavar="FILE", help="Add a shared phrasebook to it.")] = None,
    phrase: Annotated[list[str] | None, typer.Option(metavar="NAME", help="Only this phrase. Repeatable.")] = None,
    raga: Annotated[str | None, typer.Option(metavar="NAME", help="Only phrases marked in this raga.")] = None,
    search: Annotated[str, typer.Option(metavar="WORDS", help="Only those with this in name, raga or notes.")] = "",
    details: Annotated[bool, typer.Option("--details", help="List ragas, models and notes too.")] = False,
    notes: Annotated[str | None, typer.Option(metavar="TEXT", help="Write the notes of --phrase.")] = None,
    model: Annotated[
        str | None, typer.Option(metavar="RECORDING@TIME", help="Make the mark there the model of --phrase; or none.")
    ] = None,
    rename: Annotated[str | None, typer.Option(metavar="NAME", help="Rename --phrase. Several are merged.")] = None,
    delete: Annotated[bool, typer.Option("--delete", help="Delete --phrase. Its marks stay, with no name.")] = False,
    with_marks: Annotated[bool, typer.Option("--with-marks", help="With --delete, remove its marks too.")] = False,
    examples: Annotated[int, typer.Option(min=1, help="The most examples of each phrase to share.")] = 10,
    output: options.OutputOption = None,
) -> None:
    """List, search, edit or share a project's phrasebook, or add a shared one."""
    from ragastudio.cli import console
    from ragastudio.project.backups import back_up
    from ragastudio.project.store import Store
    from ragastudio.work import phrase_entries, sharing

    console.protect_inputs(output, project, add, share)
    console.protect_inputs(share, project, add)
    labels, describes = list(dict.fromkeys(phrase or ())), notes is not None or model is not None
    edits = describes or rename is not None
    if (edits or delete) and not labels:
        raise RagaStudioError("Say which phrase to change, with --phrase NAME.")
    if describes and len(labels) > 1:
        raise RagaStudioError("--notes and --model take one --phrase at a time.")
    if (delete and (edits or share)) or (with_marks and not delete):
        raise RagaStudioError("--delete goes with --phrase and --with-marks, and with no other change.")
    with Store(project, create=add is not None and not project.exists()) as opened:
        if add is not None:
            with console.progress_bar(f"Opening {add.name}") as progress:
                sharing.add_clips(opened, sharing.unpack_phrasebook(opened, add, progress=progress))
        phrase_entries.check_known(opened, labels)
        if delete or rename is not None:
            back_up(opened.path)  # A command has no undo.
        if delete:
            phrase_entries.delete_phrases(opened, labels, with_marks=with_marks)
            labels = []
        elif describes:
            labels = [_describe(opened, labels[0], rename, notes, model)]
        elif rename is not None:
            labels = [phrase_entries.rename_phrases(opened, labels, rename)]
        every = [each for each in phrase_entries.list_phrases(opened) if not labels or each.name in labels]
        chosen = phrase_entries.matching(every, raga, search)
        if share is not None:
            if every and not chosen:
                raise RagaStudioError(f"{project}: no phrase fits that raga and search, so there is nothing to share.")
            with console.progress_bar(f"Writing {share.name}") as progress:
                losses = sharing.share_phrasebook(
                    opened, share, labels=[each.name for each in chosen], most_examples=examples, progress=progress
                )
            console.remark(*losses)
        if share is None or output is not None:
            width = 5 if details or describes else 2
            rows = [
                (each.name, each.count, ", ".join(filter(None, each.ragas)), each.model_place, each.notes)[:width]
                for each in chosen
            ]
            console.show_table(("phrase", "examples", "ragas", "model", "notes")[:width], rows, output)


def _describe(project: "Store", label: str, name: str | None, notes: str | None, model: str | None) -> str:
    from ragastudio.work.phrase_entries import edit_phrase, model_of, notes_of

    before = model_of(project, label)
    return edit_phrase(
        project,
        label,
        name=label if name is None else name,
        notes=notes_of(project, label) if notes is None else notes,
        model=_mark_at(project, label, model) if model is not None else before.mark if before else None,
    )


def _mark_at(project: "Store", label: str, place: str) -> "Mark | None":
    from ragastudio.formats.cells import to_times
    from ragastudio.formats.limits import Unreadable
    from ragastudio.work.loading import named_recording
    from ragastudio.work.phrase_entries import instance_at

    if place.lower() == "none":
        return None
    name, _, time = place.rpartition("@")
    try:
        [time_s] = to_times([time], [1], "time")
    except Unreadable:
        raise RagaStudioError(f"--model takes a recording and a time, as concert@1:23.5, not {place!r}.") from None
    return instance_at(project, label, named_recording(project, name or None).id, time_s)
