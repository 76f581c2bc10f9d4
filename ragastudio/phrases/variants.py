"""The few distinct ways in which one phrase has been sung."""

from collections.abc import Sequence

import numpy as np

from ragastudio.phrases.example import Example
from ragastudio.phrases.settings import TemplateSettings
from ragastudio.phrases.templates import PhraseTemplates

MOST_VARIANTS = 3
# Examples that one averaged template fits this well, in cents a frame, are one variant.
ALIKE_CENTS = 30.0


def variants_of(examples: Sequence[Example]) -> list[list[int]]:
    """Indices of the examples in each variant, the commonest variant first and its most typical example first."""
    for count in range(1, MOST_VARIANTS + 1):
        model = PhraseTemplates(examples, TemplateSettings(templates=count))
        distances = model.distances(examples)
        if np.percentile(distances, 80) < ALIKE_CENTS:
            break
    return [sorted(template.members, key=lambda index: distances[index]) for template in model.templates]
