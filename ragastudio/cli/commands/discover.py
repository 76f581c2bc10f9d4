from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ragastudio.cli import options
from ragastudio.discovery.settings import AudioRepeatSettings, DiscoveryMethod, PitchRepeatSettings

if TYPE_CHECKING:
    from ragastudio.discovery.autoencoder import Autoencoder


def command(
    context: typer.Context,
    recording: options.RecordingArgument,
    method: Annotated[
        DiscoveryMethod,
        typer.Option(case_sensitive=False, help="From the pitch, or from the audio as Nuttall et al. do."),
    ] = DiscoveryMethod.PITCH,
    looseness: Annotated[
        float | None,
        typer.Option(help="From 0.5, fewer and closer, to 1.3. Else 1, or the project's."),
    ] = None,
    phrase: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="Pitch method: the length of a usual phrase. Else the performance's own."),
    ] = None,
    double_speed: Annotated[
        bool, typer.Option("--double-speed", help="Pitch method: also find repeats at twice the speed, as in a varnam.")
    ] = False,
    threshold: Annotated[
        float, typer.Option(help="Audio method: how strong a diagonal must be.")
    ] = AudioRepeatSettings.threshold,
    pitch_check: Annotated[
        bool, typer.Option(help="Audio method: drop repeats whose pitch differs. The paper does not.")
    ] = True,
    model: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Audio method: the autoencoder; trained and saved if missing.")
    ] = None,
    replace: Annotated[
        bool, typer.Option("--replace", help="Search a project's recording again, and make this the window's gallery.")
    ] = False,
    export: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="Write each group's table, figure, clips and settings here.")
    ] = None,
    tonic: options.TonicOption = None,
    raga: options.RagaOption = None,
    tradition: options.TraditionOption = None,
    output: options.OutputOption = None,
) -> None:
    """Find the phrases that a performance repeats. Each occurrence is a mark, labelled with its group.

    For a project's recording it gives the window's gallery. Options of the search make a new one, beside it.
    """
    from ragastudio.cli import console
    from ragastudio.discovery.discover import Settings, discover
    from ragastudio.discovery.groups import USUAL_LOOSENESS, check_looseness
    from ragastudio.errors import RagaStudioError
    from ragastudio.files import write_file
    from ragastudio.progress import tracked
    from ragastudio.work import motifs
    from ragastudio.work.loading import as_source, load_audio, opened
    from ragastudio.work.melodies import recording_melody

    if looseness is not None:
        check_looseness(looseness)
    console.protect_inputs(output, recording, model, holding="marks")
    settings: Settings = PitchRepeatSettings(phrase, double_speed)
    if method is DiscoveryMethod.AUDIO:
        settings = AudioRepeatSettings(threshold, AudioRepeatSettings.check_cents if pitch_check else 0.0)
    elif model is not None:
        raise RagaStudioError("--model is for the audio method. Add --method audio.")
    source, autoencoder = as_source(recording), _read_model(model)
    stored = source.recording_id is not None and model is None
    if replace and (not stored or tonic is not None or source.piece):
        raise RagaStudioError("--replace is for a project's whole recording, with the project's own Sa and model.")
    anew = options.any_given(
        context, ["method", "phrase", "double_speed", "threshold", "pitch_check", "tonic", "replace"]
    )
    melody = console.read_melody(recording, tonic, raga, tradition)
    audio = load_audio(source) if method is DiscoveryMethod.AUDIO or export else None
    with console.progress_bar("Finding repeats") as progress:
        if stored and not (anew and source.piece):
            with opened(source) as (project, own):
                if anew:
                    keep = replace or not (tonic or motifs.stored_discovery(project, own.id))
                    found = motifs.discover_and_store(
                        project, own.id, melody, settings=settings, audio=audio, keep=keep, progress=progress
                    )
                    if keep and looseness:
                        motifs.store_looseness(project, own.id, looseness)
                    if not (keep or tonic):
                        console.remark("The window's gallery is unchanged. Add --replace to put these motifs in it.")
                    groups = motifs.gallery(project, own.id, found, looseness, console.remark)
                else:
                    whole = recording_melody(project, own.id) if source.piece else melody
                    groups = motifs.shown_groups(
                        project, own.id, whole, looseness, progress=progress, remark=console.remark
                    )
                    groups = motifs.groups_in(groups, source.piece)
        else:
            found = discover(
                melody,
                settings=settings,
                audio=audio,
                autoencoder=autoencoder,
                on_trained=lambda trained: write_file(model, trained.to_bytes()) if model else None,
                progress=progress,
            )
            groups = found.groups(looseness or USUAL_LOOSENESS)
            if remark := motifs.chance_remark(found, looseness or USUAL_LOOSENESS):
                console.remark(remark)
    if not groups:
        console.remark(f"{recording}: no phrase is repeated.")
    console.show_marks([mark for group in groups for mark in group.marks()], output, recording)
    if export is not None:
        from ragastudio.reports.motif_report import export_group

        with console.progress_bar("Exporting") as progress:
            for group in tracked(groups, progress):
                export_group(melody, group, export, audio=audio)


def _read_model(path: Path | None) -> "Autoencoder | None":
    if path is None or not path.exists():
        return None
    from ragastudio.discovery.autoencoder import Autoencoder

    return Autoencoder.from_bytes(path.read_bytes(), str(path))
