"""IDTAP's transcriptions, as JSON: phrases of trajectories, each a path through a few pitches."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import accumulate, pairwise
from typing import Any

from ragastudio.formats.limits import Unreadable, check_time, quoted
from ragastudio.formats.reading import Intake, clean_text
from ragastudio.model import PHRASE_TIER, SVARA_TIER, Mark, TierKind
from ragastudio.model.marks import COMMENT
from ragastudio.theory.raga import all_svaras

_SILENT, _GLIDES, _STEPS = 12, range(1, 7), range(7, 12)
_SWARAS = ("sa", "re", "ga", "ma", "pa", "dha", "ni")
_LOWERED_AND_RAISED = ((0, 0), (1, 2), (3, 4), (5, 6), (7, 7), (8, 9), (10, 11))
_MOST_OCTAVES, _TOUCHING_S = 5, 1e-6


def is_idtap(document: Any) -> bool:
    return isinstance(document, dict) and "raga" in document and bool({"phraseGrid", "phrases"} & document.keys())


def read_idtap(piece: dict[str, Any], intake: Intake) -> None:
    intake.format = "IDTAP transcription"
    try:
        _read(piece, intake)
    except (KeyError, IndexError, TypeError, ValueError, AttributeError, ArithmeticError) as error:
        what = f"it lacks {quoted(error.args[0])}" if isinstance(error, KeyError) else "a value is not as it should be"
        raise Unreadable(f"this IDTAP transcription is damaged: {what}.") from error


def _read(piece: dict[str, Any], intake: Intake) -> None:
    raga, instruments = piece["raga"], piece.get("instrumentation") or []
    if isinstance(raga, dict) and {"name", "fundamental"} <= raga.keys():
        intake.note(f"It is written in {quoted(raga['name'])}, with Sa at {float(raga['fundamental']):g} Hz.")
    excerpt = piece.get("excerptRange")
    if origin_s := float(excerpt["start"]) if isinstance(excerpt, dict) else 0.0:
        intake.note(f"It is of an excerpt, whose start at {origin_s:g} s was added to its times.")
    intake.note("Its svaras and phrases were taken. Glides' shapes, strokes, sections and meters were left out.")
    for track, phrases in enumerate(piece.get("phraseGrid") or [piece.get("phrases", [])]):
        suffix = f" ({instruments[track] if track < len(instruments) else track + 1})" if track else ""
        svara_tier, phrase_tier = (intake.own_tier(name + suffix) for name in (SVARA_TIER, PHRASE_TIER))
        start_s = origin_s
        for phrase in phrases:
            check_time(start_s)
            main, *others = phrase.get("trajectoryGrid") or [phrase["trajectories"]]
            if any(int(each["id"]) != _SILENT for string in others for each in string):
                intake.note("What is played on a second string was left out.")
            svaras = _svaras(main, start_s)
            for each in svaras:
                intake.add(*each.span, each.label, svara_tier, text=each.text, tier_kind=TierKind.SVARAS)
            if svaras:
                sargam, kinds = " ".join(each.label for each in svaras), ", ".join(_categories(phrase))
                extra = {COMMENT: clean_text(kinds)} if kinds else {}
                intake.add(svaras[0].start_s, svaras[-1].end_s, sargam, phrase_tier, extra=extra)
            start_s += float(phrase.get("durTot") or sum(each["durTot"] for each in main))


def _svaras(trajectories: list[dict[str, Any]], start_s: float) -> list[Mark]:
    """A pitch that one trajectory hands to the next is one svara, unless it is struck or pronounced anew."""
    svaras: list[Mark] = []
    for trajectory in trajectories:
        check_time(length_s := float(trajectory["durTot"]))
        if length_s < 0:
            raise ValueError
        anew = any(float(at) == 0 for at in trajectory.get("articulations") or ())
        consonant = trajectory.get("startConsonantEngTrans")
        syllable = clean_text(consonant + (trajectory.get("vowel") or "")) if consonant else ""
        for pitch, first, last in _shares(trajectory):
            mark = Mark(start_s + first * length_s, start_s + last * length_s, _name(pitch), text=syllable)
            goes_on = svaras and svaras[-1].label == mark.label and mark.start_s - svaras[-1].end_s < _TOUCHING_S
            if goes_on and not anew:
                mark = replace(svaras.pop(), end_s=mark.end_s)
            svaras.append(mark)
            anew, syllable = False, ""
        start_s += length_s
    return svaras


def _shares(trajectory: dict[str, Any]) -> Iterator[tuple[dict[str, Any], float, float]]:
    """Each pitch with the part of the trajectory that is its own. A glide is shared equally by its two ends."""
    kind, pitches = int(trajectory["id"]), trajectory.get("pitches") or []
    if kind == _SILENT or not pitches:
        return
    glides = kind in _GLIDES and len(pitches) > 1
    pitches = pitches if glides or kind in _STEPS else pitches[:1]
    parts = [float(part) for part in trajectory.get("durArray") or ()]
    if len(parts) != len(pitches) - glides:
        parts = [1.0] * (len(pitches) - glides)
    if not (min(parts) >= 0 and 0 < (whole := sum(parts)) < math.inf):
        raise ValueError
    edges = [total / whole for total in accumulate(parts, initial=0.0)]
    if glides:
        edges = [0.0, *((before + after) / 2 for before, after in pairwise(edges)), 1.0]
    yield from zip(pitches, edges, edges[1:], strict=False)


def _name(pitch: dict[str, Any]) -> str:
    swara, octave = pitch["swara"], int(pitch.get("oct", 0))
    degree = _SWARAS.index(swara.lower()) if str(swara).isalpha() else int(swara)
    if degree < 0 or abs(octave) > _MOST_OCTAVES:
        raise ValueError
    return all_svaras().svara_name(_LOWERED_AND_RAISED[degree][bool(pitch.get("raised", True))] + 12 * octave)


def _categories(phrase: dict[str, Any]) -> list[str]:
    """Such as Mukra or Tihai."""
    groups = (phrase.get("categorizationGrid") or [{}])[0].values()
    ticked = [name for group in groups if isinstance(group, dict) for name, chosen in group.items() if chosen]
    return ticked + [name for name in phrase.get("adHocCategorizationGrid") or () if isinstance(name, str)]
