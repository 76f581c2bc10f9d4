"""The network: a fine path that places the pitch, and a coarse one with a second of context that picks the lead."""

import math

import torch
from torch import nn
from torch.nn import functional

from ragastudio.melody.pitch.spectra import BINS_PER_OCTAVE, PITCH_BINS, SPECTRUM_HZ

# For each pitch, the multiples of it at which the long and the short spectrum are read.
LONG_HARMONICS = (0.5, 1, 1.5, 2, 2.5, 3, 3.5, 4, 4.5, 5, 6, 7, 8, 9, 10, 11, 12, 14, 16)
SHORT_HARMONICS = (1, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 9, 10, 12)
POOL = (3, 4)
WIDE, NARROW = 32, 16
# In the generated scenes a high, clear line is mostly the violin, so a real high voice was taken for one. Once trained,
# the network is told that every pitch is half an octave lower than it is.
REGISTER_LEAN = 0.4


def _rows(harmonics):
    """The bin of each harmonic of each pitch. Above the spectrum it is the row of padding."""
    starts = torch.tensor([round(BINS_PER_OCTAVE * math.log2(2 * harmonic)) for harmonic in harmonics])
    return (starts[:, None] + torch.arange(PITCH_BINS)).clamp(max=len(SPECTRUM_HZ))


LONG_ROWS = _rows(LONG_HARMONICS)
STACKED_ROWS = torch.cat([LONG_ROWS, len(SPECTRUM_HZ) + 1 + _rows(SHORT_HARMONICS)])


def _conv(inputs, outputs, kernel=1, dilation=1):
    conv = nn.Conv2d(inputs, outputs, kernel, padding=dilation if kernel > 1 else 0, dilation=dilation, bias=False)
    return nn.Sequential(conv, nn.BatchNorm2d(outputs))


class Network(nn.Module):
    """Takes batch × 2 × bins × frames, with frames a multiple of 4, and the background as batch × bins.

    Gives logits of each frame's pitches, and of its sounding. Maps are stretched to one size before they are added,
    since ONNX Runtime then adds them within the convolution.
    """

    def __init__(self):
        super().__init__()
        self.harmonics = nn.Conv2d(len(LONG_HARMONICS) + len(SHORT_HARMONICS), WIDE, 1)
        self.background = nn.Conv2d(len(LONG_HARMONICS), WIDE, 1)
        self.register = nn.Linear(1, WIDE)
        self.fine = nn.Conv2d(WIDE, NARROW, 1)
        self.coarse = _conv(WIDE, WIDE)
        self.context = nn.ModuleList(_conv(WIDE, WIDE, 3, step) for step in ((1, 1), (12, 2), (1, 4), (2, 8)))
        self.rivals = nn.ModuleList(nn.Conv2d(WIDE, WIDE, 1) for _ in self.context)
        self.advice = _conv(WIDE, NARROW)
        self.join = nn.Conv2d(NARROW, NARROW, 3, padding=1)
        self.pitch = nn.Conv2d(NARROW, 1, 1)
        self.presence = nn.Sequential(
            nn.Conv1d(NARROW + WIDE, WIDE, 5, padding=2), nn.ReLU(), nn.Conv1d(WIDE, 1, 5, padding=2)
        )

    def forward(self, layers, background):
        layers = functional.pad(4 * layers - 2, (0, 0, 0, 1)).flatten(1, 2)[:, STACKED_ROWS]
        steady = self.background(functional.pad(4 * background - 2, (0, 1))[:, LONG_ROWS, None])
        register = torch.linspace(-2, 2, PITCH_BINS) - (0 if self.training else REGISTER_LEAN)
        # Pooling by 1 changes nothing, but brings it into the layout that ONNX Runtime keeps the other maps in.
        steady = functional.max_pool2d(steady + self.register(register[:, None]).T[None, :, :, None], 1)
        heard = torch.relu_(self.harmonics(_interleaved(layers)) + _stretched(steady, layers))
        coarse = torch.relu(self.coarse(functional.max_pool2d(heard, POOL)))
        for context, rivals in zip(self.context, self.rivals, strict=True):
            coarse = coarse + torch.relu(context(coarse) + _stretched(rivals(_strongest(coarse)), coarse))
        fine = torch.relu_(self.fine(heard) + _stretched(self.advice(coarse), heard))
        fine = torch.relu_(self.join(fine))
        summary = torch.cat(
            [_strongest(fine), functional.interpolate(_strongest(coarse), scale_factor=(1, POOL[1]))], 1
        )
        return self.pitch(fine)[:, 0].transpose(1, 2), self.presence(summary[:, :, 0])[:, 0]


def _stretched(maps, like):
    return _interleaved(functional.interpolate(maps, like.shape[2:]))


def _strongest(maps):
    return _interleaved(functional.max_pool2d(maps, (int(maps.shape[2]), 1)))


def _interleaved(maps):
    """Training on a CPU is much quicker while every map keeps its channels last."""
    return maps.contiguous(memory_format=torch.channels_last)
