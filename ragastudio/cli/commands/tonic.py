from typing import Annotated

import typer

from ragastudio.cli import options


def command(
    recording: options.RecordingArgument,
    as_json: Annotated[bool, typer.Option("--json", help="Print tonic_hz, alternatives and sure as JSON.")] = False,
) -> None:
    """Find Sa, with ranked alternatives."""
    import json

    from ragastudio.cli import console
    from ragastudio.theory.shruti import describe_tonic
    from ragastudio.work.loading import load_tonic_estimate

    with console.progress_bar(f"Listening to {recording.name}") as progress:
        estimate = load_tonic_estimate(recording, progress)
    if as_json:
        alternatives = [round(hz, 2) for hz in estimate.alternatives]
        print(
            json.dumps({"tonic_hz": round(estimate.tonic_hz, 2), "alternatives": alternatives, "sure": estimate.sure})
        )
        return
    print(f"Sa: {describe_tonic(estimate.tonic_hz)}{'' if estimate.sure else ' (unsure: check it by ear)'}")
    print(f"Alternatives: {', '.join(map(describe_tonic, estimate.alternatives))}")
