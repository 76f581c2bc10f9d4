"""A trained classifier as a JSON file: its settings and its examples, from which the same models are fitted again."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from ragastudio.contour.frames import singable
from ragastudio.errors import RagaStudioError
from ragastudio.files import replacing
from ragastudio.model import frame_at
from ragastudio.phrases.classify import VERSION, Classifier, fit
from ragastudio.phrases.example import LONGEST_S, Example
from ragastudio.phrases.settings import ClassifySettings, settings_from_json
from ragastudio.progress import Progress, silent

KIND, FORMAT = "Raga Studio phrase model", 1
_LARGEST_BYTES = 200_000_000


def save_model(classifier: Classifier, path: str | Path) -> None:
    content = {"kind": KIND, "format": FORMAT, "method_version": VERSION, "settings": asdict(classifier.settings)}
    content["examples"] = [example.to_json() for example in classifier.examples]
    with replacing(Path(path)) as temporary:
        temporary.write_text(json.dumps(content, ensure_ascii=False, separators=(",", ":")), encoding="utf-8")


def load_model(path: str | Path, *, progress: Progress = silent) -> Classifier:
    settings, examples = read_model(path)
    return fit(examples, settings=settings, progress=progress)


def read_model(path: str | Path) -> tuple[ClassifySettings, list[Example]]:
    path = Path(path)
    try:
        content = json.loads(path.read_bytes()) if path.stat().st_size <= _LARGEST_BYTES else None
    except OSError as error:
        raise RagaStudioError(f"{path}: cannot be read ({error.strerror}).") from error
    except (ValueError, RecursionError) as error:
        raise RagaStudioError(f"{path}: this is not a model file, or it is damaged or cut off.") from error
    if not isinstance(content, dict) or content.get("kind") != KIND:
        raise RagaStudioError(f"{path}: this is not a model file. `ragastudio train` makes one.")
    try:
        if content["format"] > FORMAT:
            raise RagaStudioError("it was made by a newer Raga Studio. Update to use it.")
        if not content["examples"]:
            raise ValueError("no examples")
        return settings_from_json(content["settings"]), [_checked(record) for record in content["examples"]]
    except RagaStudioError as error:
        raise RagaStudioError(f"{path}: {error}") from error
    except (KeyError, TypeError, ValueError, OverflowError) as error:
        raise RagaStudioError(f"{path}: the model file is damaged ({error}). Train it again.") from error


def _checked(record: dict[str, Any]) -> Example:
    example = Example.from_json(record)
    if not isinstance(example.label, str) or not example.label:
        raise ValueError("an example has no name")
    example.label.encode()
    curves = (example.cents, example.before, example.after)
    if any(curve.ndim != 1 for curve in curves) or len(example.cents) > frame_at(LONGEST_S) + 1:
        raise ValueError("an example is not a phrase's contour")
    if np.isfinite(singable(example.cents)).sum() < 2:
        raise ValueError("an example is silent")
    return example
