"""What every fitting script shares: its options, its cache, and the file that it writes."""

import argparse
import json
import re
import sys
from pathlib import Path

import numpy as np
from joblib import Memory
from threadpoolctl import threadpool_limits

from fitting.recordings import CREDIT, read_recordings
from ragastudio.errors import RagaStudioError

FITTED = Path(__file__).resolve().parents[1] / "resources" / "fitted"
DECIMALS = 3


def run(name, method, fit_all, arguments=None, *, read=read_recordings, credit=CREDIT, decimals=DECIMALS):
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
        "numbers": _rounded(numbers, decimals),
    }
    options.output.parent.mkdir(parents=True, exist_ok=True)
    text = json.dumps(record, indent=1, allow_nan=False)
    rows_joined = re.sub(r"\[[-\d.e,\s]+\]", lambda row: "".join(row[0].split()), text)
    options.output.write_text(rows_joined + "\n", encoding="utf-8")
    print(json.dumps(record["figures"], indent=1))


def _rounded(tree, decimals=DECIMALS):
    if isinstance(tree, dict):
        return {key: _rounded(value, decimals) for key, value in tree.items()}
    return None if tree is None else np.round(np.asarray(tree, dtype=float), decimals).tolist()
