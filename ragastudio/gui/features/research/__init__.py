"""For the researcher: motifs, intonation, comparison, evaluation and reports."""
