import json
import zlib

import numpy as np
import pytest

from ui.viewer.display import levels_of
from ui.viewer.layers import Regions
from ui.viewer.tiles import Patch, Source, pack


def unpacked(data):
    return zlib.decompress(data[1:]) if data[0] else data[1:]


def unpack(message):
    end = 4 + int.from_bytes(message[:4], "little")
    tiles = {}
    for entry in json.loads(unpacked(message[4:end]))["tiles"]:
        raw = unpacked(message[end : (end := end + entry["length"])])
        if entry["dtype"] == "bool":
            raw = np.unpackbits(np.frombuffer(raw, np.uint8), count=np.prod(entry["shape"]))
        tiles[entry["name"]] = np.frombuffer(raw, entry["dtype"]).reshape(entry["shape"])
    return tiles


@pytest.mark.parametrize("dtype", ["bool", "u1", ">u2", "i4", "i8", "f2", ">f4", "f8"])
def test_a_small_image_travels_whole_and_exact(dtype):
    image = np.random.default_rng(0).integers(0, 200, (3, 700, 2)).astype(dtype)
    source = Source(image)
    tiles = unpack(pack({}, {source.id: source}, source.overview()))
    np.testing.assert_array_equal(np.hstack(list(tiles.values())), image)


def test_names_that_are_no_tiles_are_skipped():
    source = Source(np.zeros((4, 4), np.uint8))
    places = ("0/0/1", "9/0/0", "0/-1/0", "0/0", "0/0/0")
    names = [None, 5, "other/0/0/0", *(f"{source.id}/{place}" for place in places)]
    assert list(unpack(pack({}, {source.id: source}, names))) == [f"{source.id}/0/0/0"]


def test_a_lone_mark_shows_in_the_overview():
    marks = np.zeros((50, 4001), bool)
    marks[7, 1001] = True
    assert np.argwhere(Source(marks, "marks").cut(2, 0, 0)).tolist() == [[1, 250]]
    marks[:, 1200:] = True  # also beside a large marked area
    assert Source(marks, "marks").cut(2, 0, 0)[1, 250]


def test_a_picture_is_averaged_when_reduced_up_to_its_edges():
    picture = np.array([[0, 10, 7], [20, 30, 9], [4, 6, 255]], np.uint8)
    assert Source(picture, "picture").cut(1, 0, 0).tolist() == [[15, 8], [5, 255]]
    rules = np.tile([[True], [False]], (2, 4))
    assert Source(rules, "picture").cut(1, 0, 0).tolist() == [[0.5, 0.5], [0.5, 0.5]]


def test_a_region_has_its_own_rectangle_or_else_its_bounds():
    labels = np.array([[1, 1, 0], [0, 0, 3]])
    source = Source(labels, regions=Regions(labels, {1: "one"}, {3: (0, 1, 2, 3)}))
    assert source.notes(labels) == {1: ([0, 0, 1, 2], "one"), 3: ([0, 1, 2, 3], "")}


def test_only_deep_dim_images_start_stretched_and_impulses_do_not_count():
    dim = np.tile(np.array([0, 100, 150, 200, 65535], np.uint16), (5, 1))
    assert levels_of(dim) == {"full": [0, 65535], "stretch": [100, 200], "dim": True}
    assert not levels_of(dim.astype(np.uint8) // 4)["dim"]


def test_a_few_bright_spots_do_not_darken_the_stretch():
    frame = np.random.default_rng(0).integers(90, 111, (100, 100)).astype(np.uint16)
    frame[::7, ::7] = 3000
    assert levels_of(frame)["stretch"][1] < 300


@pytest.mark.parametrize("level", [0, 1, 2])
def test_patches_turn_the_old_tiles_into_the_new_ones(level):
    rng, box = np.random.default_rng(0), (5, 1001, 50, 2090)
    old = rng.integers(256, size=(61, 2101, 3), dtype=np.uint8)
    new = old.copy()
    new[5:50, 1001:2090] //= 2
    before, after = Source(old, "picture"), Source(new, "picture")
    names = after.covering(box, level)
    patches = unpack(pack({}, {after.id: after}, [Patch(name, box) for name in names]))
    for name in names:
        col = int(name.split("/")[-1])
        tile, patch = before.cut(level, 0, col).copy(), patches[name]
        top, left = 5 >> level, max((1001 >> level) - 512 * col, 0)
        tile[top : top + len(patch), left : left + patch.shape[1]] = patch
        assert patch.size < tile.size
        np.testing.assert_array_equal(tile, after.cut(level, 0, col))
