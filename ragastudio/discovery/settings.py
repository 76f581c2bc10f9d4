"""The choices that discovery offers. Nothing heavy is imported here, since the command line reads them."""

from enum import StrEnum


class Method(StrEnum):
    PITCH = "pitch"
    AUDIO = "audio"
