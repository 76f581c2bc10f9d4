"""Makes resources/pitch.onnx, which is the trained network in bytes: `python fitting/pitch_network/quantise.py`.

It follows `network.Network.forward`, with maps as frames × bins × channels. ONNX Runtime's own quantiser stretches
maps before it adds them, so its network is no quicker than the trained one.
Needs `onnx`, which the studio itself does not.
"""

import argparse
from pathlib import Path

import numpy as np
import onnx
from byte_graph import ByteGraph, Map, Trained
from scenes import scene

from ragastudio.melody.pitch.spectra import PITCH_BINS, SPECTRUM_HZ, Spectra

# The network reads `4 * layers - 2`, and was trained on layers in these steps.
LAYER_STEP, LAYER_ZERO = 1 / 180, 90
# A product with one column leaves most of a vector instruction idle, so this many bins get their logits at once.
BINS_TOGETHER = 15


def quantised(trained):
    """A map that cannot fall below 0 has its zero at byte 0, so the rounding before each ReLU stands in for it."""
    graph = ByteGraph(trained)
    heard = _heard(graph)
    pool = trained.maker[trained.conv("coarse").input[0]]
    bins, frames = onnx.helper.get_node_attr_value(pool, "kernel_shape")
    coarse = _coarse(graph, graph.pooled(heard, (frames, bins)), PITCH_BINS // bins)
    join = trained.conv("join")
    fine = graph.convolved(join, _advised(graph, heard, coarse, frames, bins), trained.after(join).output[0])
    _pitch(graph, fine)
    graph.strongest(fine, PITCH_BINS, trained.conv("pitch").input[0])
    graph.strongest(coarse, PITCH_BINS // bins, trained.conv("advice").input[0])
    graph.copied("sounding")
    return graph.model()


def _heard(graph):
    trained, harmonics = graph.trained, graph.trained.conv("harmonics")
    gather = trained.maker[harmonics.input[0]]
    rows = onnx.numpy_helper.to_array(trained.maker[gather.input[1]].attribute[0].t).T
    layers = graph.node("QuantizeLinear", "layers", np.float32(LAYER_STEP), np.uint8(0))
    layers = graph.node("Pad", layers, np.int64([0, 0, 0, 0, 0, 0, 1, 0]), np.uint8(LAYER_ZERO))
    layers = graph.node("Reshape", layers, np.int64([2 * (len(SPECTRUM_HZ) + 1), -1]))
    stacked = Map(graph.node("Transpose", graph.node("Gather", layers, rows.ravel())), 4 * LAYER_STEP, LAYER_ZERO)
    own = graph.convolved(harmonics, graph.reshaped(stacked, 1, -1, *rows.shape))
    return graph.added(own, graph.as_bytes(trained.addend(harmonics)), trained.conv("fine").input[0])


def _coarse(graph, pooled, bins):
    trained, first = graph.trained, graph.trained.conv("coarse")
    coarse = graph.convolved(first, pooled, trained.after(first).output[0])
    for context in trained.convs("context"):
        graph.strongest(coarse, bins, context.input[0])
        rivals = graph.as_bytes(trained.addend(context))
        rivals = rivals._replace(name=graph.node("Tile", rivals.name, np.int64([1, 1, bins, 1])))
        relu = trained.after(trained.after(context))
        change = graph.added(graph.convolved(context, coarse), rivals, relu.output[0])
        coarse = graph.added(coarse, change, trained.after(relu).output[0])
    return coarse


def _advised(graph, heard, coarse, frames, bins):
    """The advice is stretched over bins by repeating its kernel, and over frames by the sum itself."""
    conv = graph.trained.conv
    fine = graph.convolved(conv("fine"), heard)
    advice = graph.convolved(conv("advice"), coarse, copies=bins)
    frame = PITCH_BINS, graph.trained.channels(conv("fine"))
    fine, advice = graph.reshaped(fine, -1, frames, *frame), graph.reshaped(advice, -1, 1, *frame)
    return graph.reshaped(graph.added(fine, advice, conv("join").input[0]), 1, -1, *frame)


def _pitch(graph, fine):
    """The logits are not rounded to bytes, since their slopes place a pitch within its bin."""
    kernel, [step], [bias] = graph.trained.rounded(graph.trained.conv("pitch"))
    columns = np.kron(np.eye(BINS_TOGETHER, dtype=np.int8), kernel.reshape(-1, 1))
    sums = graph.node("MatMulInteger", graph.reshaped(fine, -1, len(columns)).name, columns)
    sums = graph.node("Cast", graph.node("Reshape", sums, np.int64([1, -1, PITCH_BINS])), to=onnx.TensorProto.FLOAT)
    graph.node("Add", graph.node("Mul", sums, np.float32(step * fine.step)), np.float32(bias), name="pitch")


def inputs_of(seeds):
    for seed in seeds:
        layers, background = Spectra.of(scene(seed)[0]).network_input()
        yield {"layers": layers[None], "background": background[None]}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scenes", type=int, default=60, help="how many generated scenes set the ranges of the maps")
    parser.add_argument("--trained", type=Path, default=Path(__file__).with_name("trained.onnx"))
    parser.add_argument("--output", type=Path, default=Path(__file__).resolve().parents[2] / "resources" / "pitch.onnx")
    arguments = parser.parse_args()
    onnx.save(quantised(Trained(arguments.trained, inputs_of(range(arguments.scenes)))), arguments.output)
