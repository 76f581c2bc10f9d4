"""Builds an ONNX graph that works in bytes, from the weights and the usual values of a trained one."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
import onnx
import onnxruntime
from onnx import helper, numpy_helper

# A processor without VNNI adds two products of bytes in 16 bits, which larger weights would overflow.
LARGEST_WEIGHT = 64
# The share of a map's values that may lie beyond each end of its range.
CLIPPED = 1e-6
SAMPLED_PLACES = 1500
RUNTIME_OPERATORS = "com.microsoft"


class Map(NamedTuple):
    """Bytes that stand for `(byte - zero) * step`."""

    name: str
    step: float
    zero: int

    @property
    def coding(self):
        return np.float32(self.step), np.uint8(self.zero)


class Trained:
    """A trained graph, with samples of its maps as places × channels."""

    def __init__(self, path, inputs):
        self.graph = onnx.load(path).graph
        self.stored = {tensor.name: numpy_helper.to_array(tensor) for tensor in self.graph.initializer}
        self.maker = {name: node for node in self.graph.node for name in node.output}
        names = [node.output[0] for node in self.graph.node if node.op_type in ("Conv", "Relu", "MaxPool", "Add")]
        names.append(self.conv("harmonics").input[0])
        watched = onnx.load(path)
        watched.graph.output.extend(map(helper.make_empty_tensor_value_info, names))
        session, rng = onnxruntime.InferenceSession(watched.SerializeToString()), np.random.default_rng(0)
        samples = defaultdict(list)
        for heard in inputs:
            for name, maps in zip(names, session.run(names, heard), strict=True):
                places = maps[0].reshape(maps.shape[1], -1).T
                samples[name].append(places[rng.integers(len(places), size=SAMPLED_PLACES)])
        self.samples = {name: np.concatenate(parts) for name, parts in samples.items()}

    def convs(self, layer):
        return [node for node in self.graph.node if node.op_type == "Conv" and node.name.startswith(f"/{layer}")]

    def conv(self, layer):
        return self.convs(layer)[0]

    def channels(self, conv):
        return len(self.stored[conv.input[1]])

    def after(self, node):
        return next(other for other in self.graph.node if node.output[0] in other.input)

    def addend(self, conv):
        """The name of the smaller map that is stretched and added to a convolution's."""
        return self.maker[self.after(conv).input[1]].input[0]

    def in_bytes(self, name):
        low, high = np.quantile(self.samples[name], (CLIPPED, 1 - CLIPPED))
        step = (max(high, 0) - min(low, 0)) / 255
        return Map(f"{name} in bytes", step, round(-min(low, 0) / step))

    def rounded(self, conv):
        """The kernel in bytes, each output's step, and a bias that makes up for the mean error of the rounding."""
        kernel, bias = (self.stored[name] for name in conv.input[1:])
        steps = np.abs(kernel).max(axis=(1, 2, 3), keepdims=True) / LARGEST_WEIGHT
        rounded = np.round(kernel / steps)
        lost = (kernel - rounded * steps).sum(axis=(2, 3)) @ self.samples[conv.input[0]].mean(axis=0, dtype=float)
        return rounded.swapaxes(2, 3).astype(np.int8), steps.ravel(), bias + lost


class ByteGraph:
    """Its maps have their axes in the opposite order to the trained graph's. What takes little time stays in floats."""

    def __init__(self, trained):
        self.trained, self._nodes, self._stored = trained, [], []
        self._made = {"", *(given.name for given in trained.graph.input)}

    def model(self):
        graph = helper.make_graph(
            self._nodes, "pitch", self.trained.graph.input, self.trained.graph.output, self._stored
        )
        operators = [helper.make_opsetid("", 17), helper.make_opsetid(RUNTIME_OPERATORS, 1)]
        return helper.make_model(graph, ir_version=8, opset_imports=operators)

    def node(self, kind, *inputs, name=None, **attributes):
        """Inputs are names or constants. Returns the name of the output."""
        name = name or f"{kind} {len(self._nodes)}"
        inputs = [each if isinstance(each, str) else self._store(each, str(len(self._stored))) for each in inputs]
        self._nodes.append(helper.make_node(kind, inputs, [name], name, **attributes))
        self._made.add(name)
        return name

    def _store(self, values, name):
        self._stored.append(numpy_helper.from_array(np.asarray(values), name))
        return name

    def copied(self, name):
        """A map of the trained graph, with all that it needs and that is not made yet."""
        if name not in self._made:
            self._made.add(name)
            if name in self.trained.stored:
                return self._store(self.trained.stored[name], name)
            for source in self.trained.maker[name].input:
                self.copied(source)
            self._nodes.append(self.trained.maker[name])
        return name

    def as_bytes(self, name):
        maps, turned = self.trained.in_bytes(name), self.node("Transpose", self.copied(name), perm=(0, 3, 2, 1))
        self.node("QuantizeLinear", turned, *maps.coding, name=maps.name)
        return maps

    def reshaped(self, maps, *shape):
        return maps._replace(name=self.node("Reshape", maps.name, np.int64(shape)))

    def pooled(self, maps, shape):
        name = self.node("NhwcMaxPool", maps.name, kernel_shape=shape, strides=shape, domain=RUNTIME_OPERATORS)
        return maps._replace(name=name)

    def strongest(self, maps, bins, like):
        """Makes each frame's greatest values, which the trained graph pools from its map called `like`."""
        pool = next(node for node in self.trained.graph.node if node.op_type == "MaxPool" and like in node.input)
        floats = self.node("DequantizeLinear", self.pooled(maps, (1, bins)).name, *maps.coding)
        self.node("Transpose", floats, perm=(0, 3, 2, 1), name=pool.output[0])

    def convolved(self, conv, maps, like=None, copies=1):
        """In the range of the trained map called `like`. Each place has `copies` of its channels."""
        result = self.trained.in_bytes(like or conv.output[0])
        kernel, steps, bias = (np.concatenate([each] * copies) for each in self.trained.rounded(conv))
        bias = np.round(bias / steps / maps.step)
        given = {each.name: list(each.ints)[::-1] for each in conv.attribute if each.name in ("dilations", "pads")}
        inputs = maps.name, *maps.coding, kernel, np.float32(steps), np.int8(0), *result.coding, np.int32(bias)
        name = self.node("QLinearConv", *inputs, channels_last=1, domain=RUNTIME_OPERATORS, **given)
        return result._replace(name=name)

    def added(self, first, second, like):
        result = self.trained.in_bytes(like)
        inputs = first.name, *first.coding, second.name, *second.coding, *result.coding
        return result._replace(name=self.node("QLinearAdd", *inputs, domain=RUNTIME_OPERATORS))
