"""For the musician: marks, svaras, tala, matches and the phrasebook."""
