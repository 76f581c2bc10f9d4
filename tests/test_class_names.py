import ast
from collections import defaultdict
from pathlib import Path

import ragastudio


def test_no_two_classes_share_a_name():
    homes = defaultdict(list)
    for path in Path(ragastudio.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ClassDef):
                homes[node.name].append(str(path))
    assert homes and not {name: paths for name, paths in homes.items() if len(paths) > 1}
