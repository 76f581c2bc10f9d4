"""What the columns of tables are called on screen. Saved tables keep the names that programs read."""

import re
from collections.abc import Sequence

_PLAIN = (
    "artist, author, beat, cents, chance, classifier, cluster, comment, composer, compositions, confidence, context, "
    "correlation, cycle, difference, end, ends on, euclidean, event, evidence, false alarms, family, favours, feature, "
    "first, first sung as, group, height, histogram, histogram peaks, hits, hits by chance, instances, kurtosis, "
    "label, likeness, margin, marked as, marks, mean, method, motif, move, named as, named rightly, nearest, "
    "negatives, number, over, parameter, parts, phrase, piece, position, presence, purity, raga, rank, recording, "
    "recordings, sargam, score, second, seconds, section, set, share, shuffled, skew, start, status, strength, sung, "
    "sure, svara, svaras, tala, text, threshold, tier, time, times, tradition, unit, unusual, used, variance, verdict, "
    "why, by_chance, cents_apart, cycle_part, example_at, known_from, length_at_pace, model_length, next_raga, "
    "on_svaras, phrase_at, steps_fit, sung_length, times_sung"
)
_DISTANCES = {"correlation": "correlation", "euclidean": "Euclidean", "cityblock": "city block", "kl": "KL"}
_HEADINGS = {
    **{name: name.replace("_", " ").capitalize() for name in _PLAIN.split(", ")},
    **{
        f"{figure}_{distance}": f"{words}, {measure}"
        for figure, words in (("auc", "ROC area"), ("shuffled", "Shuffled"), ("p", "p"))
        for distance, measure in _DISTANCES.items()
    },
    "bin_cents": "Bin (cents)",
    "cityblock": "City block",
    "context_p": "p, context",
    "context_shuffled": "Context, shuffled",
    "duration_s": "Lasts (s)",
    "gain_bits": "Gain (bits)",
    "kl": "KL",
    "length_s": "Length (s)",
    "p_by_phrase": "p by phrase",
    "peaks_p": "p, peaks",
    "peaks_shuffled": "Peaks, shuffled",
    "runners_up": "Runners-up",
    "slope_cents_per_s": "Slope (cents/s)",
    "sung_s": "Sung (s)",
    "tonic_hz": "Sa (Hz)",
}


def heading(column: str) -> str:
    """Any other column is named after a svara, or after a user's recording or phrase, and stays as it is."""
    return _HEADINGS.get(column, column)


def with_headings(note: str, columns: Sequence[str]) -> str:
    """A table's note, speaking of its columns as they are shown."""
    shown = {column: f"“{heading(column)}”" for column in columns if "_" in column and column in _HEADINGS}
    return re.sub(r"\w+", lambda word: shown.get(word[0], word[0]), note)
