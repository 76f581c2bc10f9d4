"""Fuzzes one parser with atheris for a bounded time: `python -m tests.fuzz PARSER [SECONDS]`.

A finding is saved in the current folder as `crash-…`. Mend it, and add it to test_findings.py.
"""

import logging
import os
import sys
import tempfile
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["ragastudio"]):
    from tests.fuzz.parsers import PARSERS, check, seeds

if len(sys.argv) < 2 or sys.argv[1] not in PARSERS:
    sys.exit(f"Name a parser: {', '.join(PARSERS)}")
parser, seconds = sys.argv[1], sys.argv[2] if len(sys.argv) > 2 else "30"
logging.disable()
os.fsync = lambda descriptor: None  # Waiting for the disk would take most of the time.
folder = Path(tempfile.mkdtemp(prefix="ragastudio-fuzz-"))
(corpus := folder / "corpus").mkdir()
for number, seed in enumerate(seeds(parser, folder)):
    (corpus / str(number)).write_bytes(seed)
limits = [f"-max_total_time={seconds}", "-timeout=20", "-rss_limit_mb=2000", "-max_len=8192"]
atheris.Setup([sys.argv[0], str(corpus), *limits], lambda data: check(parser, data, folder))
atheris.Fuzz()
