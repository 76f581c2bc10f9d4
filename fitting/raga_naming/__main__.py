"""Each raga's expected histograms of pitch and of turns: a ridge regression from the roles of its svaras, with a
profile for the ragas that were heard. A conditional logit weighs these and other cues. Clips are only tested on."""

from fitting import script
from fitting.raga_naming import figures as judged
from fitting.raga_naming.data import read_histograms, read_listings, read_samples
from fitting.raga_naming.library import attempts_of, fit_library, library_figures
from fitting.raga_naming.training import catalogue_of, fit_tradition
from ragastudio.ragas.judge import Judge
from ragastudio.theory.svara import Tradition

CREDIT = (
    "Histograms: CompMusic's raga recognition features (Gulati et al.), CC BY 4.0. Pitch: CompMusic's Carnatic Music "
    "Rhythm set (Srinivasamurthy and Serra) and Carnatic Varnam set (Koduri, Ishwar, Serrà and Serra); the Saraga "
    "collections (Music Technology Group, UPF); Nuttall, Plaja-Roglans, Pearson and Serra 2022; Rafael Caro Repetto, "
    "Musical Bridges."
)


def fit_all(listings, cached):
    """The few Hindustani recordings only adjust the Carnatic weights."""
    data = read_samples(listings, cached), read_histograms(listings[0].folder.parents[1])
    numbers, figures, start = {}, {}, None
    for tradition in (Tradition.CARNATIC, Tradition.HINDUSTANI):
        every, histograms = ([one for one in each if one.raga.tradition is tradition] for each in data)
        samples, clips = ([one for one in every if (one.kind == "clips") == wanted] for wanted in (False, True))
        numbers[tradition] = fit_tradition(tradition, samples, histograms, start)
        judges = judged.artists_left_out(tradition, samples, histograms, start)
        final = dict.fromkeys((one.name for one in clips), Judge(catalogue_of(tradition), numbers[tradition]))
        figures[tradition] = {
            "left_out": _left_out(tradition, samples, histograms, judges, start),
            "clips": judged.suggestion_figures(clips, final, find_sa=True),
            "clips_on_the_estimated_sa": judged.suggestion_figures(clips, final),
            "clips_without_commonness": judged.suggestion_figures(
                clips, judged.without_commonness(final), find_sa=True
            ),
            "tradition_recognised": sum(one.seems is tradition for one in every) / len(every),
        }
        if tradition is Tradition.CARNATIC:
            attempts = attempts_of([one for one in samples if one.kind != "varnams"], judges)
            numbers["library"], figures["library"] = fit_library(attempts), {"left_out": library_figures(attempts)}
        start = numbers[tradition]["weights"]
    return numbers, figures


def _left_out(tradition, samples, histograms, judges, start):
    def tested(every):
        return [one for one in every if one.kind == "pieces"] or every

    figures, chosen, mixed = judged.suggestion_figures, tested(samples), judged.shuffled(samples)
    return {
        "artist": figures(chosen, judges),
        "artist_other_recordings": figures([one for one in samples if one.kind != chosen[0].kind], judges),
        "artist_excerpts": figures(chosen, judges, excerpts=True),
        "artist_sa_from_pitch": figures(chosen, judges, find_sa=True),
        "artist_without_commonness": figures(chosen, judged.without_commonness(judges)),
        "artist_no_profile": figures(
            [one for one in chosen if one.raga.name not in judges[one.name].recordings], judges
        ),
        "raga": figures(chosen, judged.ragas_left_out(tradition, samples, histograms, judges)),
        "shuffled": figures(
            tested(mixed), judged.artists_left_out(tradition, mixed, judged.shuffled(histograms), start)
        ),
    }


def main(arguments=None):
    script.run("raga_naming", __doc__, fit_all, arguments, read=read_listings, credit=CREDIT, decimals=4)


if __name__ == "__main__":
    main()
