"""Makes trained.onnx again, from generated concerts alone: `python fitting/pitch_network/train.py`.

`--start FILE` goes on from a trained network, in smaller steps. `quantise.py` then makes the one that is shipped.
Needs `torch` and `onnx`, which the studio itself does not.
"""

import argparse
from pathlib import Path

import numpy as np
import onnx
import torch
from joblib import Memory
from network import Network
from scenes import scene
from torch import nn
from torch.nn import functional

from ragastudio.melody.pitch.spectra import PITCH_BINS, SPECTRUM_HZ, Spectra, bin_of

BATCH, CROP_FRAMES = 4, 112
BYTE_SCALE = 180
TARGET_SPREAD_BINS = 0.6
# The share of the full learning rate at which a trained network goes on.
RESUMED_RATE = 0.15


def example(seed):
    """A scene as the network hears it, in bytes so that hours of it fit in memory."""
    samples, hz = scene(seed)
    heard = (np.minimum(part * BYTE_SCALE + 0.5, 255).astype(np.uint8) for part in Spectra.of(samples).network_input())
    return *heard, bin_of(hz).astype(np.float32)


def examples_of(seeds):
    return [example(seed) for seed in seeds]


def _crop(rng, spectra, background, pitch_bins):
    """A random second, transposed a little and through another microphone."""
    start, shift = rng.integers(len(pitch_bins) - CROP_FRAMES), rng.integers(-4, 5)
    frames, bins = slice(start, start + CROP_FRAMES), np.arange(len(SPECTRUM_HZ))
    moved = np.clip(bins - shift, 0, bins[-1])
    layers, steady = spectra[:, moved, frames] / np.float32(BYTE_SCALE), background[moved] / np.float32(BYTE_SCALE)
    gain = np.interp(bins, np.linspace(0, bins[-1], 9), rng.normal(0, 0.04, 9)).astype(np.float32)
    layers += gain[:, None] * np.minimum(4 * layers, 1)
    return layers, steady + gain * np.minimum(4 * steady, 1), pitch_bins[frames] + np.float32(shift)


def _loss(network, layers, background, pitch_bins):
    # Without instructions of its own, bfloat16 is far slower than single precision.
    with torch.autocast("cpu", torch.bfloat16, enabled=torch.cpu._is_avx512_bf16_supported()):
        outputs = network(layers, background)
    pitch, sounding = (output.float() for output in outputs)
    voiced = pitch_bins.isfinite()
    distance = (torch.arange(PITCH_BINS) - pitch_bins.nan_to_num()[..., None]) / TARGET_SPREAD_BINS
    target = torch.softmax(-0.5 * distance.square().clamp(max=60), -1)
    placing = -(target * torch.log_softmax(pitch, -1)).sum(-1)
    hearing = functional.binary_cross_entropy_with_logits(sounding, voiced.float())
    return (placing * voiced).mean() + 1.5 * hearing


def resume(network, path):
    """Takes the weights of an exported network. Its batch norms are folded into the kernels, so they stay fixed."""
    graph = onnx.load(path).graph
    stored = {tensor.name: torch.tensor(onnx.numpy_helper.to_array(tensor)) for tensor in graph.initializer}
    state = {name: stored.get(name, value) for name, value in network.state_dict().items()}
    for node in graph.node:
        if node.op_type == "Conv" and node.input[1] not in state:
            pair = node.name.split("/")[-2].removesuffix(".0")
            state[f"{pair}.0.weight"], state[f"{pair}.1.bias"] = (stored[name] for name in node.input[1:])
    network.load_state_dict(state)
    for module in network.modules():
        if isinstance(module, nn.BatchNorm2d):
            module.running_var -= module.eps
            module.eval()


def fit(network, examples, steps, rate=1.0):
    """Muon (Jordan et al. 2024) for the inner kernels, which it takes as matrices, and AdamW for the rest."""
    rng = np.random.default_rng(steps)
    kernels = [weight for weight in network.parameters() if weight.ndim > 2 and len(weight) > 2]
    matrices = [weight.detach().view(len(weight), -1) for weight in kernels]
    others = [weight for weight in network.parameters() if all(weight is not kernel for kernel in kernels)]
    optimisers = [
        torch.optim.Muon(matrices, lr=0.012 * rate, weight_decay=0.02),
        torch.optim.AdamW(others, lr=0.006 * rate),
    ]
    schedules = [
        torch.optim.lr_scheduler.LambdaLR(optimiser, lambda step: min((step + 1) / 40, 1 - step / steps))
        for optimiser in optimisers
    ]
    losses = []
    for step in range(1, steps + 1):
        crops = [_crop(rng, *examples[index]) for index in rng.integers(len(examples), size=BATCH)]
        loss = _loss(network, *(torch.from_numpy(np.stack(part)) for part in zip(*crops, strict=True)))
        network.zero_grad()
        loss.backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 2.0)
        for matrix, kernel in zip(matrices, kernels, strict=True):
            matrix.grad = kernel.grad.reshape(matrix.shape)
        for stepper in optimisers + schedules:
            stepper.step()
        losses.append(loss.item())
        if step % 250 == 0:
            print(f"step {step}: loss {np.mean(losses[-250:]):.3f}", flush=True)


def export(network, path):
    torch.onnx.export(
        network.eval(),
        (torch.zeros(1, 2, len(SPECTRUM_HZ), CROP_FRAMES), torch.zeros(1, len(SPECTRUM_HZ))),
        path,
        input_names=["layers", "background"],
        output_names=["pitch", "sounding"],
        dynamic_axes={"layers": {3: "frames"}, "pitch": {1: "frames"}, "sounding": {1: "frames"}},
        opset_version=17,
        dynamo=False,
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scenes", type=int, default=2400)
    parser.add_argument("--steps", type=int, default=12000)
    parser.add_argument("--output", type=Path, default=Path(__file__).with_name("trained.onnx"))
    parser.add_argument("--start", type=Path, metavar="FILE", help="a trained network to go on from")
    parser.add_argument("--cache", type=Path, metavar="FOLDER", help="keeps the scenes; empty it when they change")
    arguments = parser.parse_args()
    torch.manual_seed(0)
    trained = Network()
    if arguments.start:
        resume(trained, arguments.start)
    generated = Memory(arguments.cache, verbose=0).cache(examples_of)(range(arguments.scenes))
    fit(trained, generated, arguments.steps, RESUMED_RATE if arguments.start else 1)
    export(trained, arguments.output)
