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

    console.protect_inputs(output, recording, queries, model, collection, holding=None if collection else "marks")
    known = read_phrase_marks(queries, tier, rejected=True) if queries else []
    examples = read_model(model)[1] if model else []
    melody = console.read_melody(recording, tonic, raga, tradition) if recording else None
    wanted, unwanted = wanted_and_unwanted(melody, known, console.remark) if melody else ([], [])
    for text in sargam or ():
        examples.append(example_from_sargam(text, melody.raga if melody else _named_raga(raga, tradition)))
    examples += wanted
    if collection is not None:
        _search_in(collection, examples, unwanted, melody, known, top, output)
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
    origin: "Melody | None",
    known: "list[Mark]",
    top: int,
    output: Path | None,
) -> None:
    from dataclasses import replace

    import numpy as np

    from ragastudio.cli import console, reporting
    from ragastudio.formats import marks_table
    from ragastudio.formats.limits import MAX_TIME_S
    from ragastudio.phrases.collection import search_collection
    from ragastudio.progress import Progress
    from ragastudio.work.loading import load_melody

    sources = reporting.read_sources([collection], output)

    def load(index: int, progress: Progress) -> "tuple[Melody, list[Mark]]":
        melody = load_melody(sources[index], progress=progress, remark=console.remark)
        span = piece.span if (piece := sources[index].piece) else (0, MAX_TIME_S)
        own_hz = melody.contour.cut(*span).hz
        is_origin = origin is not None and np.array_equal(own_hz, origin.contour.cut(*span).hz, equal_nan=True)
        return melody, known if is_origin else []

    with console.progress_bar(f"Searching {len(sources)} recordings") as progress:
        found = search_collection(len(sources), load, examples, unwanted=unwanted, top=top, progress=progress)
    console.remark(*(f"Not searched: {fault}" for fault in found.faults))
    if len(found.faults) == len(sources):
        raise RagaStudioError(f"{collection}: none of its recordings could be searched.")
    marks = [
        replace(hit.mark, extra={"recording": sources[hit.recording].title, "file": str(sources[hit.recording].path)})
        for hit in found.hits
    ]
    console.show_table(*marks_table(marks), output)
