import typer


def command() -> None:
    """Open a generated concert. With no display, analyse it and print what was found."""
    from ragastudio.gui.display import check_display, has_display

    if not has_display():
        _analyse()
        return
    check_display()
    from ragastudio.gui.launch import run_window

    raise typer.Exit(run_window(demo=True))


def _analyse() -> None:
    from ragastudio.cli.console import progress_bar, show_table
    from ragastudio.discovery.discover import discover
    from ragastudio.formats import write_marks, write_pitch
    from ragastudio.progress import part
    from ragastudio.svaras.transcription import sargam_of
    from ragastudio.theory.shruti import describe_tonic
    from ragastudio.work.demo import demo_source
    from ragastudio.work.loading import load_melody

    source = demo_source()
    with progress_bar("Analysing the generated concert") as progress:
        melody = load_melody(source, progress=part(progress, 0, 0.6), remark=typer.echo)
        found = discover(melody, progress=part(progress, 0.6, 1))
    typer.echo(f"A generated concert of {melody.duration_s:.0f} s in {melody.raga.name}.")
    typer.echo(f"Sa was found at {describe_tonic(melody.tonic_hz)}, and these phrases repeat:\n")
    rows = [
        (group.name, sargam_of(melody, *group.members[0]), ", ".join(f"{s.start_s:.1f}" for s in sorted(group.members)))
        for group in found.groups()
    ]
    show_table(("motif", "sargam", "starts (s)"), rows, None)
    write_pitch(source.path.with_name("pitch.csv"), melody.contour)
    write_marks(source.path.with_name("motifs.csv"), found.marks())
    typer.echo(f"\nThe audio, pitch.csv and motifs.csv are in {source.path.parent}")
