import random
import re

import pytest

from tests.fuzz.parsers import PARSERS, check, seeds

ROUNDS = 8
EXTREMES = [b"", b"0", b"-1", b"1e308", b"-1e308", b"1e-320", b"nan", b"inf", b"9" * 400, b"43200", b'"', b"\xff", b"x"]


@pytest.mark.parametrize("parser", PARSERS)
def test_seeds_that_are_cut_or_given_extreme_numbers(parser, tmp_path):
    """A quick, seeded stand-in for the fuzzer, which seldom types such numbers."""
    chance = random.Random(0)
    for seed in seeds(parser, tmp_path):
        numbers = list(re.finditer(rb"\d+(\.\d+)?", seed))
        for _ in range(ROUNDS):
            check(parser, seed[: chance.randrange(len(seed))], tmp_path)
            for number in chance.sample(numbers, min(2, len(numbers))):
                check(parser, seed[: number.start()] + chance.choice(EXTREMES) + seed[number.end() :], tmp_path)
