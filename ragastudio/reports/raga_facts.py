"""What the catalogue says of a raga, in words."""

from ragastudio.theory.catalogue import own_ragas, same_raga
from ragastudio.theory.raga import Raga
from ragastudio.theory.sargam import parse_sargam
from ragastudio.theory.svara import Script, Tradition


def raga_facts(raga: Raga, script: Script = Script.LATIN) -> list[tuple[str, str]]:
    """Titles and values. What is not known is left out."""
    spelt = {name: raga.svara_name(at, script) for name, at in zip(raga.svaras, raga.semitones, strict=True)}
    facts = [
        ("Tradition", raga.tradition.title()),
        ("Thaat" if raga.tradition is Tradition.HINDUSTANI else "Parent", raga.parent),
        ("Also written", ", ".join(raga.spellings)),
        ("Svaras", " ".join(spelt.values())),
        ("Vadi", spelt.get(raga.vadi, "")),
        ("Samvadi", spelt.get(raga.samvadi, "")),
    ]
    return [(title, value) for title, value in facts if value]


def in_full(line: str, raga: Raga, script: Script = Script.LATIN) -> str:
    """Sargam with each svara's variety, and a dash for each further beat."""
    svaras = parse_sargam(line, raga)
    return " ".join(raga.svara_name(svara.semitone, script) + " -" * (round(svara.beats) - 1) for svara in svaras)


def provenance(raga: Raga) -> str:
    if any(same_raga(raga, own) for own in own_ragas()):
        return "This is your own version."
    return "Model-labelled, and not checked by a musician. Schools differ: correct what differs from yours."
