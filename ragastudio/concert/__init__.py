"""A concert in one file: where its pieces meet, the Sa and raga of each, and what can be heard within them."""
