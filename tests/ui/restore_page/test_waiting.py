import threading

import numpy as np
import pytest

import denoisers as dn
from denoisers import files
from denoisers.samples import load_sample
from ui import restoring
from ui.controls import image_controls
from ui.restore_page import pictures, waiting
from ui.server import compute
from ui.state.choice import Choice


@pytest.fixture
def drawn(monkeypatch):
    """The parts of the page, in the order that they were sent."""
    parts = []
    monkeypatch.setattr(image_controls, "pick_noise", lambda *_: parts.append("controls"))
    monkeypatch.setattr(pictures, "note_on_show", lambda _: parts.append("result"))
    monkeypatch.setattr(waiting, "viewer", lambda layers, **_: parts.append(layers[-1]))
    return parts


def hold_restoration(monkeypatch, until):
    restore = restoring._restore

    def held(*arguments):
        while not until():
            threading.Event().wait(0.01)
        return restore(*arguments)

    monkeypatch.setattr(restoring, "_restore", held)


def test_a_quick_result_is_sent_before_the_controls(open_page, drawn, monkeypatch):
    monkeypatch.setattr(compute, "QUIET_SECONDS", np.inf)
    open_page(seed="9101")
    assert drawn == ["result", "controls"]


def test_the_controls_and_the_noisy_image_do_not_wait_for_slow_work(open_page, drawn, monkeypatch):
    monkeypatch.setattr(compute, "QUIET_SECONDS", 0)
    hold_restoration(monkeypatch, until=lambda: len(drawn) >= 2)
    open_page(seed="9102")
    assert [getattr(part, "name", part) for part in drawn[:3]] == ["controls", "Noisy", "result"]


def test_the_controls_are_drawn_when_the_method_fails(open_page, monkeypatch):
    def fail(*_):
        raise ValueError("These settings contradict each other.")

    monkeypatch.setattr(restoring, "_restore", fail)
    page = open_page(seed="9103")
    assert "These settings contradict each other." in page.text
    assert page.find("selectbox", "Method").value == "sm3f"


def test_a_slow_method_previews_a_fifth_of_a_small_image(open_page, drawn, monkeypatch):
    def previews():
        return [part for part in drawn if getattr(part, "name", "") == "Preview"]

    monkeypatch.setattr(Choice, "is_slow", True)
    hold_restoration(monkeypatch, until=lambda: len(previews()) >= 2)
    page = open_page(sample="camera", seed="9104")

    noisy = dn.add_noise(load_sample("camera"), 0.3, seed=9104)
    middle, expected = np.s_[152:359, 126:385], noisy.copy()
    expected[middle] = dn.denoise(noisy[middle], "sm3f")
    np.testing.assert_array_equal(previews()[1].data, expected)
    download = files.read_image(page.download("Download restored")[1]).pixels
    np.testing.assert_array_equal(download, dn.denoise(noisy, "sm3f"))
