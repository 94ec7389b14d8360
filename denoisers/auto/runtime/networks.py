"""Running the shipped networks with onnxruntime."""

import threading
from contextlib import suppress
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from denoisers._core.onnx_runtime import load_onnxruntime

WEIGHTS = Path(__file__).parent / "weights"
STRIDE = 8  # the networks halve the resolution three times

_sessions: dict[str, Any] = {}
_loading = threading.Lock()


def predict(name: str, features: np.ndarray, rotations: int = 1) -> np.ndarray:
    """A network's output for (maps, rows, cols) features, averaged over up to four rotations."""
    _, rows, cols = features.shape
    features, outputs = padded(features), []
    for turns in range(rotations):
        output = run(name, np.ascontiguousarray(np.rot90(features, turns, axes=(1, 2)))[None])[0]
        outputs.append(np.rot90(output[0], -turns, axes=(1, 2))[:, :rows, :cols])
    return outputs[0] if rotations == 1 else np.mean(outputs, axis=0)


def padded(features: np.ndarray) -> np.ndarray:
    """Mirrored out to sides that the networks can take."""
    extra = [(0, -side % STRIDE) for side in features.shape[1:]]
    return np.pad(features, [(0, 0), *extra], "reflect") if np.any(extra) else features


def run(name: str, features: np.ndarray) -> list[np.ndarray]:
    """A network's outputs for a batch of inputs."""
    return _session(name).run(None, {"features": features})


def _session(name: str) -> Any:
    onnxruntime = load_onnxruntime()
    with _loading:
        if not _sessions:
            onnxruntime.disable_telemetry_events()
            _share_one_arena(onnxruntime)
        if name not in _sessions:
            options = onnxruntime.SessionOptions()
            options.intra_op_num_threads = 1  # tiles run side by side instead
            options.enable_mem_pattern = False  # it would keep a plan for every tile shape
            options.add_session_config_entry("session.use_env_allocators", "1")
            model = (WEIGHTS / f"{name}.onnx").read_bytes()
            _sessions[name] = onnxruntime.InferenceSession(model, options, ["CPUExecutionProvider"])
        return _sessions[name]


def _share_one_arena(onnxruntime: ModuleType) -> None:
    """Keep one pool of working memory for all the networks: about 60 MB for each thread.

    Asking the system for every layer's memory anew is slower, and peaks four times as high.
    """
    kind, place = onnxruntime.OrtAllocatorType.ORT_ARENA_ALLOCATOR, onnxruntime.OrtMemType.DEFAULT
    with suppress(RuntimeError):  # the program has a pool of its own already, which serves as well
        onnxruntime.create_and_register_allocator(
            onnxruntime.OrtMemoryInfo("Cpu", kind, 0, place), onnxruntime.OrtArenaCfg({})
        )
