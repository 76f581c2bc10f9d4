"""What every fitting script shares: its options, its cache, and the file that it writes."""

import argparse
import json
import sys
from pathlib import Path

from joblib import Memory
from threadpoolctl import threadpool_limits

from fitting.recordings import CREDIT, read_recordings
from ragastudio.errors import RagaStudioError

FITTED = Path(__file__).resolve().parents[1] / "resources" / "fitted"
DECIMALS = 3


def run(name, method, fit_all, arguments=None, *, read=read_recordings, credit=CREDIT):
    """`fit_all(recordings, cached)` gives the numbers and their figures. `cached` wraps a slow function."""
    parser = argparse.ArgumentParser(prog=f"python -m fitting.{name}", description=method)
    parser.add_argument("--data", type=Path, required=True, metavar="FOLDER", help="the labelled recordings")
    parser.add_argument(
        "--cache", type=Path, metavar="FOLDER", help="keeps the cues; empty it when code or data change"
    )
    parser.add_argument("--output", type=Path, default=FITTED / f"{name}.json", metavar="FILE")
    options = parser.parse_args(arguments)
    try:
        recordings = read(options.data)
        # Sums must not depend on the number of cores.
        with threadpool_limits(1):
            numbers, figures = fit_all(recordings, Memory(options.cache, verbose=0).cache)
    except RagaStudioError as error:
        sys.exit(str(error))
    record = {
        "script": parser.prog,
        "method": " ".join(method.split()),
        "credit": credit,
        "recordings": [recording.folder.name for recording in recordings],
        "figures": _rounded(figures),
        "numbers": _rounded(numbers),
    }
    options.output.parent.mkdir(parents=True, exist_ok=True)
    options.output.write_text(json.dumps(record, indent=1, allow_nan=False) + "\n", encoding="utf-8")
    print(json.dumps(record["figures"], indent=1))


def _rounded(tree):
    if isinstance(tree, dict):
        return {key: _rounded(value) for key, value in tree.items()}
    return None if tree is None else round(float(tree), DECIMALS)
