"""Measures speed and memory beside peers: `python -m benchmarks [TOPIC...]` prints a Markdown table.

Work that is over its budget is listed afterwards, on standard error.
"""

import argparse
import importlib
import os
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
TOPICS = sorted(path.stem for path in HERE.glob("[a-z]*.py") if "\ndef measure(" in path.read_text(encoding="utf-8"))

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("topics", nargs="*", metavar="TOPIC", help=", ".join(TOPICS))
parser.add_argument("--data", type=Path, default=HERE.parents[1] / "shared" / "data", help="the reference recordings")
arguments = parser.parse_args()
if unknown := set(arguments.topics) - set(TOPICS):
    parser.error(f"no such topic: {', '.join(sorted(unknown))}")
if not arguments.data.is_dir():
    parser.error(f"{arguments.data} is not a folder; name the reference recordings with --data")

print("| Work | Raga Studio | Peer |\n|---|---|---|")
over_budget = []
for topic in arguments.topics or TOPICS:
    with tempfile.TemporaryDirectory() as home:
        os.environ["RAGASTUDIO_HOME"] = home
        for row in importlib.import_module(f"benchmarks.{topic}").measure(arguments.data):
            print(f"| {row.work} | {row.ours} | {row.peer} |", flush=True)
            if row.met is not None and not row.met:
                over_budget.append(f"{row.work}: {row.ours}, where the budget is {row.target}")
print(*over_budget, sep="\n", file=sys.stderr)
