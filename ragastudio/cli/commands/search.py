"""`ragastudio search`: finds marked or written phrases in a recording or a collection."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ragastudio.cli import options
from ragastudio.cli.naming_options import read_phrase_marks
from ragastudio.errors import RagaStudioError

if TYPE_CHECKING:
    from ragastudio.model import Mark, Melody
    from ragastudio.phrases.example import Example
    from ragastudio.theory.raga import Raga
    from ragastudio.theory.svara import Tradition


def command(
    recording: Annotated[
        Path | None,
        typer.Argument(metavar="REC", help="Audio, a pitch file or PROJECT#NAME: where the --queries are marked."),
    ] = None,
    queries: Annotated[
        Path | None, typer.Option(metavar="MARKS", help="Marks in REC. Those that share a label are one phrase.")
    ] = None,
    sargam: Annotated[
        list[str] | None, typer.Option(metavar="TEXT", help="A phrase as svaras, such as 'G M P'. May be repeated.")
    ] = None,
    model: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Search for every phrase of a file from `ragastudio train`.")
    ] = None,
    collection: Annotated[
        Path | None, typer.Option("--in", metavar="COLLECTION", help="Search these recordings instead of REC.")
    ] = None,
    top: Annotated[int, typer.Option(min=1, max=10_000, help="The most hits to give for each phrase.")] = 20,
    label: Annotated[
        bool, typer.Option("--label", help="Label REC: give the likely hits in order of time, one phrase a stretch.")
    ] = False,
    full_scan: Annotated[
        bool, typer.Option("--full-scan", help="With --in, read all the pitch, even if there is an index.")
    ] = False,
    tier: options.TierOption = None,
    tonic: options.TonicOption = None,
    raga: options.RagaOption = None,
    tradition: options.TraditionOption = None,
    output: options.OutputOption = None,
) -> None:
    """Find phrases in a recording or a collection, by example or by sargam."""
    if not (queries or sargam or model):
        raise RagaStudioError("Say what to search for, with --queries MARKS, --sargam TEXT or --model FILE.")
    if recording is None and (queries or collection is None):
        raise RagaStudioError("Name the recording: ragastudio search REC ...")
    if label and collection:
        raise RagaStudioError("--label works on one recording, so it cannot be used with --in.")
    from ragastudio.cli import console
    from ragastudio.phrases import search
    from ragastudio.phrases.example import wanted_and_unwanted
    from ragastudio.phrases.model_file import read_model
    from ragastudio.phrases.written import example_from_sargam
    from ragastudio.theory.sargam import raga_for_a_collection

    console.protect_inputs(output, recording, queries, model, collection, holding=None if collection else "marks")
    known = read_phrase_marks(queries, tier, rejected=True) if queries else []
    examples = read_model(model)[1] if model else []
    melody = console.read_melody(recording, tonic, raga, tradition) if recording else None
    wanted, unwanted = wanted_and_unwanted(melody, known, console.remark) if melody else ([], [])
    for text in sargam or ():
        own = melody.raga if melody else _named_raga(raga, tradition)
        if collection is not None and raga is None and tradition is None:
            own = raga_for_a_collection(text, own)
        examples.append(example_from_sargam(text, own))
    examples += wanted
    if collection is not None:
        _search_in(collection, examples, unwanted, [(melody, known)] if melody else [], top, full_scan, output)
    elif melody is not None:
        with console.progress_bar("Searching") as progress:
            if label:
                hits = search.label_recording(melody, examples, unwanted=unwanted, known=known, progress=progress)
            else:
                hits = search.find(melody, examples, unwanted=unwanted, known=known, top=top, progress=progress)
        console.show_marks(hits, output, recording)


def _named_raga(name: str | None, tradition: "Tradition | None") -> "Raga":
    from ragastudio.theory.catalogue import find_ragas
    from ragastudio.theory.raga import all_svaras

    if name is None:
        return all_svaras(tradition) if tradition else all_svaras()
    first, *others = find_ragas(name, tradition)
    if others:
        raise RagaStudioError(f"Both traditions have a raga called {name}. Choose one with --tradition.")
    return first


def _search_in(
    collection: Path,
    examples: "list[Example]",
    unwanted: "list[Example]",
    leave_out: "list[tuple[Melody, list[Mark]]]",
    top: int,
    full_scan: bool,
    output: Path | None,
) -> None:
    from ragastudio.cli import console, reporting
    from ragastudio.formats import marks_table
    from ragastudio.work.archive import search_collection

    if output is not None:
        reporting.read_sources([collection], output)
    with console.progress_bar("Searching") as progress:
        marks = search_collection(
            collection, examples, unwanted=unwanted, leave_out=leave_out, top=top, full_scan=full_scan,
            progress=progress, remark=console.remark,
        )  # fmt: skip
    console.show_table(*marks_table(marks), output)
