"""Write a trained network as ONNX, and check the file against torch."""

import copy
import io
import subprocess
import tempfile
import warnings
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import onnx
import onnxruntime
import torch
from onnx import helper, numpy_helper
from onnxruntime import quantization

from denoisers.auto.runtime.networks import WEIGHTS
from training.network import Conv, Pooling, UNet

TOLERANCE = 0.01  # of the output's spread; half-precision weights stay well inside it
TOLERANCE_IN_8_BITS = 0.25


def export(network: UNet, example: np.ndarray, path: Path, *, pooled: bool = False) -> float:
    """Write a U-Net, and return its error against torch on one (maps, rows, cols) example."""
    features, network = torch.from_numpy(example[None]), _for_onnxruntime(network)
    whole = Pooling(network) if pooled else network
    return write_onnx(whole, features, {2: "rows", 3: "cols"}, path)


def export_in_8_bits(network: UNet, examples: list[np.ndarray], path: Path) -> float:
    """Write a U-Net that computes in integers, with ranges that suit these inputs.

    Weights take only 7 bits, as their products could otherwise overflow on a processor that has
    AVX2 but not VNNI. Returns the error against torch.
    """
    inputs = [{"features": example[None]} for example in examples]
    model = _traced(network, torch.from_numpy(examples[0][None]), {2: "rows", 3: "cols"})
    with tempfile.TemporaryDirectory() as folder:
        quantization.quantize_static(
            model,
            target := Path(folder, path.name),
            SimpleNamespace(get_next=partial(next, iter(inputs), None)),
            per_channel=True,
            reduce_range=True,
            activation_type=quantization.QuantType.QUInt8,
            calibrate_method=quantization.CalibrationMethod.Percentile,
            extra_options={"CalibPercentile": 99.99},
        )
        batch = torch.from_numpy(np.concatenate(examples[:8], axis=2)[None])
        return _write_checked(target.read_bytes(), network, batch, path, TOLERANCE_IN_8_BITS)


def write_onnx(
    network: torch.nn.Module, features: torch.Tensor, free_axes: dict[int, str], path: Path
) -> float:
    """Write any network, and return its error against torch on `features`."""
    model = _with_half_weights(_traced(network, features, free_axes)).SerializeToString()
    return _write_checked(model, network, features, path, TOLERANCE)


def _traced(
    network: torch.nn.Module, features: torch.Tensor, free_axes: dict[int, str]
) -> onnx.ModelProto:
    traced = io.BytesIO()
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        torch.onnx.export(
            network,
            (features,),
            traced,  # type: ignore[arg-type, unused-ignore]
            input_names=["features"],
            dynamic_axes={"features": free_axes},
            opset_version=17,
            dynamo=False,
        )
    return onnx.load_from_string(traced.getvalue())


def _write_checked(
    model: bytes, network: torch.nn.Module, features: torch.Tensor, path: Path, tolerance: float
) -> float:
    outputs = onnxruntime.InferenceSession(model).run(None, {"features": features.numpy()})
    with torch.no_grad():
        expected = np.concatenate([each.ravel() for each in network(features)])
    found = np.concatenate([each.ravel() for each in outputs])
    error = float(np.std(found - expected) / np.std(expected))
    if not error < tolerance:
        raise SystemExit(f"{path.name} differs from torch by {error:.2%}, so it was not written.")
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(model)
    return error


def stored(start: str, *folders: Path) -> bytes:
    """An exported network: NAME, or NAME@COMMIT for an earlier one."""
    name, _, commit = start.partition("@")
    if commit:
        command = ["git", "show", f"{commit}:./{name}.onnx"]
        return subprocess.run(command, cwd=WEIGHTS, capture_output=True, check=True).stdout
    paths = [folder / f"{name}.onnx" for folder in (*folders, WEIGHTS)]
    if found := [path for path in paths if path.exists()]:
        return found[0].read_bytes()
    raise SystemExit(f"This recipe starts from {name}. Train that first, or pass --from-shipped.")


def read(model: bytes, network: UNet) -> dict[str, torch.Tensor]:
    """The weights of an exported U-Net of the same size, under the names that `network` uses."""
    graph = onnx.load_from_string(model).graph
    stored = {
        each.name.removesuffix(".half"): torch.tensor(numpy_helper.to_array(each)).float()
        for each in graph.initializer
    }
    # The convolutions that `_for_onnxruntime` adds have no bias.
    nodes = [node for node in graph.node if node.op_type == "Conv" and len(node.input) == 3]
    layers = [name for name, each in network.named_modules() if isinstance(each, Conv)]
    weights = {}
    for name, node in zip(layers, nodes, strict=True):
        weight, bias = stored[node.input[1]].permute(0, 2, 3, 1).flatten(1), stored[node.input[2]]
        # `Block` folds factors of 2 into these.
        weights[f"{name}.weight"] = weight / (2 if name.endswith(("gate", "second")) else 1)
        weights[f"{name}.bias"] = bias / (2 if name.endswith("gate") else 1)
    return weights


def _for_onnxruntime(network: UNet) -> UNet:
    """The same function, with a convolution that changes nothing after each enlargement.

    onnxruntime keeps channels in fast blocks only downstream of a convolution. Without this, it
    converts the maps back and forth at every step of the decoder.
    """
    network = copy.deepcopy(network)
    for stage, width in zip(
        [network.up_quarter, network.bottom], network.size.widths, strict=False
    ):
        identity = torch.nn.Conv2d(width, width, 1, groups=width, bias=False)
        torch.nn.init.ones_(identity.weight)
        stage.append(identity)
    return network


def _with_half_weights(model: onnx.ModelProto) -> onnx.ModelProto:
    """Store weights in 16 bits, which halves the file. They are widened again on loading."""
    for weights in model.graph.initializer:
        values, name = numpy_helper.to_array(weights), weights.name
        if values.dtype == np.float32 and values.ndim > 1:
            weights.CopyFrom(numpy_helper.from_array(values.astype(np.float16), f"{name}.half"))
            widen = helper.make_node("Cast", [weights.name], [name], to=onnx.TensorProto.FLOAT)
            model.graph.node.insert(0, widen)
    return model
