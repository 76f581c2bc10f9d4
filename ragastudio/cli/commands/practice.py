from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ragastudio.cli import options

if TYPE_CHECKING:
    from ragastudio.model import Melody
    from ragastudio.teaching.phrase import ModelPhrase


def command(
    recording: options.RecordingArgument,
    start: Annotated[float, typer.Option(min=0, metavar="SECONDS", help="Where the model phrase starts in REC.")] = 0.0,
    end: Annotated[float | None, typer.Option(min=0, metavar="SECONDS", help="Where it ends.")] = None,
    attempt: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The student's audio or pitch. Else the microphone is used.")
    ] = None,
    student_tonic: Annotated[
        str | None, typer.Option(metavar="HZ", help="The student's Sa, if it is not the model's.")
    ] = None,
    figure: Annotated[Path | None, typer.Option(metavar="FILE", help="Draw both, as PNG, SVG or PDF.")] = None,
    tonic: options.TonicOption = None,
    raga: options.RagaOption = None,
    tradition: options.TraditionOption = None,
    output: options.OutputOption = None,
) -> None:
    """Say how far each svara of a student's attempt is from a model phrase."""
    from ragastudio.cli import console
    from ragastudio.model import Mark, Melody
    from ragastudio.teaching.assessment import TABLE_HEADER, assess
    from ragastudio.teaching.phrase import model_phrase
    from ragastudio.theory.shruti import parse_tonic
    from ragastudio.work.loading import load_contour, load_marks

    for result in (output, figure):
        console.protect_inputs(result, recording, attempt)
    if figure is not None:
        from ragastudio.reports.figure import check_figure_path

        check_figure_path(figure)
    melody = console.read_melody(recording, tonic, raga, tradition)
    span = Mark(start, max(start, melody.duration_s) if end is None else end).span
    model = model_phrase(melody, span, marks=load_marks(recording))
    melody = melody.at(*span)
    tonic_hz = parse_tonic(student_tonic) if student_tonic else melody.tonic_hz
    if attempt is None:
        sung = _hear_student(recording, model, tonic_hz)
    else:
        with console.progress_bar(f"Reading {attempt.name}") as progress:
            sung = Melody(load_contour(attempt, progress=progress), tonic_hz, melody.raga, attempt.name)
    assessment = assess(model, sung)
    console.show_table(TABLE_HEADER, assessment.rows(), output)
    console.tell(assessment.summary)
    if figure is not None:
        from ragastudio.reports.figure import save_figure
        from ragastudio.reports.teaching_figures import overlay_figure
        from ragastudio.teaching.overlay import lay_over, own_curve

        curves = [own_curve("Model", model), lay_over("Student", model, sung, aligned=True)]
        save_figure(overlay_figure(model, curves), figure)


def _hear_student(recording: Path, model: "ModelPhrase", tonic_hz: float) -> "Melody":
    """Plays the model over a drone at the student's Sa, and then listens."""
    import time
    from contextlib import closing

    from ragastudio.audio.hum import hum_audio
    from ragastudio.audio.player import Clip, Player
    from ragastudio.audio.recorder import Recorder
    from ragastudio.audio.tanpura import first_string_for
    from ragastudio.cli.console import remark
    from ragastudio.errors import RagaStudioError
    from ragastudio.model.contour import check_tonic
    from ragastudio.teaching.overlay import shift_to
    from ragastudio.teaching.take import Take
    from ragastudio.work.loading import load_audio

    shift_cents, audio = shift_to(check_tonic(tonic_hz), model.melody), load_audio(recording)
    source = (audio, *model.span) if audio else (hum_audio(model.melody.contour), 0.0, model.span.duration_s)
    try:
        Recorder().close()
    except RagaStudioError as error:
        raise RagaStudioError(f"{error} Give a recording of the student with --attempt.") from error
    with closing(Player()) as player:
        remark("Listen to the phrase.")
        player.set_drone(tonic_hz, first_string=first_string_for(model.melody.raga))
        player.play([Clip(*source, shift_cents=shift_cents)])
        while player.playing:
            time.sleep(0.05)
        with closing(Take(model, tonic_hz, drone=player.problem is None)) as take:
            remark(
                player.problem or f"Keep quiet for {take.live.wait_s:.0f} seconds, so that the drone is heard alone."
            )
            for done, next_step in ((lambda: take.live.ready, "Sing."), (lambda: take.finished, "Thank you.")):
                while not done():
                    time.sleep(0.05)
                    take.poll()
                remark(next_step)
            return take.result()[0]
