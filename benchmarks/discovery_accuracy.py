"""How well discovery agrees with musicians' labels. Run `python -m benchmarks.discovery_accuracy [CHECK...]`."""

from dataclasses import replace
from itertools import combinations, product

import numpy as np

from benchmarks.discovery_data import (
    LABELLED,
    MATCHING_OVERLAP,
    catalogue,
    f_scores,
    melody_of,
    repeated,
    run_checks,
    sancaras,
)
from ragastudio.audio.decode import open_audio
from ragastudio.discovery.discover import discover, learn_sound
from ragastudio.discovery.echoes import Echoes, find_echoes
from ragastudio.discovery.from_pitch import phrases_from_echoes
from ragastudio.discovery.groups import Link
from ragastudio.discovery.linking import link_groups
from ragastudio.discovery.outline import outline_of
from ragastudio.discovery.settings import AudioRepeatSettings, PitchRepeatSettings
from ragastudio.model import HOP_S, Contour, Melody, Span, frame_at
from ragastudio.progress import silent

GRID = {"firmness": (4, 7), "partner_cents": (62, 67, 72), "group_cents": (80, 85)}


def left_out(data):
    """Settings chosen from a grid on two pieces, and scored on the third."""
    grid = [PitchRepeatSettings(**dict(zip(GRID, values, strict=True))) for values in product(*GRID.values())]
    scores = []
    for name in LABELLED:
        outline, truth = outline_of(melody_of(data, name)), sancaras(data, name)
        echoes = Echoes(find_echoes(outline, False, silent))
        found = [phrases_from_echoes(outline, echoes, each, silent) for each in [*grid, PitchRepeatSettings()]]
        scores.append([f_scores(each.groups(), truth) for each in found])
    scores = np.array(scores)
    chosen = [np.delete(scores[:, :-1], piece, 0).sum(axis=(0, 2)).argmax() for piece in range(len(LABELLED))]
    for name, own, best in zip(LABELLED, scores, chosen, strict=True):
        print(f"{name}: defaults {own[-1].round(2)}, left out {own[best].round(2)} with {grid[best]}")
    held_out = scores[range(len(chosen)), chosen].mean(axis=0)
    print(f"F1 and pair F1: defaults {scores[:, -1].mean(axis=0).round(3)}, left out {held_out.round(3)}")


def planted(data):
    """A real phrase, five times in another raga's recording, up to 15% faster or slower and about 20 cents off."""
    random = np.random.default_rng(1)
    donor = melody_of(data, "ninnuvina_marigalada").cents
    hosts = [melody_of(data, name).cents[2000:17000] for name in ("marubari", "eranapai_17", "munnu_ravana")] * 2
    for pause_s, length_s in product((0.6, 0.0), (1, 2, 4, 8, 15)):
        cuts = np.lib.stride_tricks.sliding_window_view(donor, frame_at(length_s))[::50]
        cuts = cuts[(np.isfinite(cuts).mean(axis=1) > 0.9) & np.isfinite(cuts[:, [0, -1]]).all(axis=1)]
        cuts, shares = cuts[np.nanstd(cuts, axis=1) > 120], []
        for host in hosts:
            phrase, pause, parts, spans = random.choice(cuts), np.full(frame_at(pause_s), np.nan), [], []
            for stretch in np.array_split(host, 5):
                copy = phrase[
                    np.linspace(0, len(phrase) - 1, int(len(phrase) * random.uniform(0.87, 1.15))).astype(int)
                ]
                drift = np.interp(np.arange(len(copy)) / 20, np.arange(100), random.normal(0, 20, 100))
                start_s = sum(map(len, [*parts, stretch, pause])) * HOP_S
                parts += [stretch, pause, copy + drift, pause]
                spans.append(Span(start_s, start_s + len(copy) * HOP_S))
            groups = discover(Melody(Contour(150 * 2 ** (np.concatenate([*parts, host[:300]]) / 1200)), 150)).groups()
            found = ([max(map(span.overlap, group.members)) >= MATCHING_OVERLAP for span in spans] for group in groups)
            shares.append(max(map(np.mean, found), default=0))
        print(f"{length_s} s, with pauses of {pause_s} s: {np.mean(shares):.2f} in one group", flush=True)


def audio(data):
    """Inside the spans that have sound. The autoencoder is trained on the piece itself, with no labels."""
    scores = {}
    for name in LABELLED:
        melody, folder = melody_of(data, name), data / "recordings" / name
        covered = np.zeros(len(melody.cents), bool)
        for start_s, end_s in np.loadtxt(folder / "covered.tsv", skiprows=1):
            covered[frame_at(start_s) : frame_at(end_s)] = True
        truth = repeated(
            [m for m in sancaras(data, name) if covered[frame_at(m.start_s) : frame_at(m.end_s)].mean() > 0.8]
        )
        melody = replace(melody, contour=Contour(np.where(covered, melody.contour.hz, np.nan)))
        sound = open_audio(folder / "audio.ogg")
        trained, untrained = (learn_sound([(melody, sound)], steps=steps) for steps in (300, 1))
        found = {
            "pitch": discover(melody),
            "audio": discover(melody, method="audio", audio=sound, autoencoder=trained),
            "audio, no pitch check": discover(
                melody, settings=AudioRepeatSettings(check_cents=0), audio=sound, autoencoder=trained
            ),
            "audio, one training step": discover(melody, method="audio", audio=sound, autoencoder=untrained),
        }
        groups = {title: each.groups() for title, each in found.items()}
        groups["both lists"] = groups["pitch"] + groups["audio"]
        groups["pitch with audio's links"] = _with_links_of(found["pitch"], groups["audio"]).groups()
        for title, own in groups.items():
            scores.setdefault(title, []).append(f_scores(own, truth))
    for title, own in scores.items():
        print(f"{title}: F1 and pair F1 {np.mean(own, axis=0).round(2)}; by piece {np.round(own, 2).tolist()}")


def _with_links_of(discovery, groups):
    links = list(discovery.links)
    for group in groups:
        shared = np.array([[member.overlap(phrase) for phrase in discovery.phrases] for member in group.members])
        same = shared.argmax(axis=1)[shared.max(axis=1) >= MATCHING_OVERLAP]
        links += [Link(first, second, 0.0) for first, second in combinations(same, 2)]
    return replace(discovery, links=tuple(links))


def linking(data):
    """The share of links that stay within a raga, among different compositions, beside that of any two groups."""
    rows = {name: row for name, row in catalogue(data).items() if row["raga"] in ("Khamas", "Ritigaula", "Todi")}
    melodies = [melody_of(data, name) for name, row in rows.items() if row["tradition"] == "carnatic"]
    groups = {melody: discover(melody).groups() for melody in melodies}
    families = link_groups(groups)

    def same_raga(pairs):
        apart = [(a.name, b.name) for a, b in pairs if a.name.rstrip("_0123456789") != b.name.rstrip("_0123456789")]
        return f"{np.mean([rows[a]['raga'] == rows[b]['raga'] for a, b in apart]):.2f} of {len(apart)}"

    links = [(family[0].melody, link.melody) for family in families for link in family[1:]]
    owners = [melody for melody in melodies for _ in groups[melody]]
    print(f"{len(families)} families. In one raga: links {same_raga(links)}, any {same_raga(combinations(owners, 2))}")


CHECKS = {check.__name__: check for check in (left_out, planted, audio, linking)}

if __name__ == "__main__":
    run_checks(__doc__, CHECKS)
