"""The shipped weights are those of the manifest, and can be made again."""

import hashlib
import json
import sys

import numpy as np
import pytest
from PIL import Image

from denoisers.auto.diagnose.decision import OUTCOMES
from denoisers.auto.runtime.networks import WEIGHTS

MANIFEST = json.loads((WEIGHTS / "manifest.json").read_text())
FILES = sorted(path.name for path in WEIGHTS.iterdir() if path.name != "manifest.json")


def test_the_manifest_lists_every_file():
    assert list(MANIFEST["networks"]) == FILES


@pytest.mark.parametrize("name", FILES)
def test_a_file_has_its_hash_and_its_record(name):
    entry = MANIFEST["networks"][name]
    assert hashlib.sha256((WEIGHTS / name).read_bytes()).hexdigest() == entry["sha256"]
    assert {"recipe", "seed", "simulator", "held_out"} <= set(entry)
    images = MANIFEST["images"][entry["images"]]
    assert images["held out"]
    assert not set(images["training"]) & set(images["held out"])


def test_the_decision_was_fitted_with_todays_order_of_outcomes():
    assert tuple(MANIFEST["networks"]["decision.onnx"]["held_out"]) == OUTCOMES


def test_a_few_steps_train_export_and_record(tmp_path, monkeypatch):
    pytest.importorskip("torch")
    pytest.importorskip("onnx")
    from training.__main__ import main

    for number in range(4):
        blocks = np.random.default_rng(number).integers(256, size=(32, 32, 3), dtype=np.uint8)
        Image.fromarray(blocks).resize((256, 256)).save(tmp_path / f"{number}.png")
    options = ["--only", "fill-grey", "--from-shipped", "--steps", "3"]
    folders = ["--checkpoints", str(tmp_path / "runs"), "--weights", str(tmp_path / "new")]
    monkeypatch.setattr(sys, "argv", ["training", str(tmp_path), *options, *folders])
    main()
    made = (tmp_path / "new" / "fill-grey.onnx").read_bytes()
    manifest = json.loads((tmp_path / "new" / "manifest.json").read_text())
    entry = manifest["networks"]["fill-grey.onnx"]
    assert made != (WEIGHTS / "fill-grey.onnx").read_bytes()
    assert entry["sha256"] == hashlib.sha256(made).hexdigest()
    assert manifest["images"][entry["images"]]["held out"] == ["2.png"]
    assert entry["held_out"]["50%"] > 35
