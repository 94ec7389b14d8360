import io

import numpy as np
import pytest
from PIL import Image

import denoisers as dn
from denoisers import files
from tests.files.examples import assert_same, by_numpy, by_pillow, by_tifffile, png_by_hand, ramp

MARKS = np.zeros((24, 40), bool)
MARKS[3, 4] = MARKS[8:16, 16:24] = True


def test_every_ink_is_cleaned_and_the_output_stays_cmyk():
    clean = np.full((9, 9, 4), (40, 80, 120, 160), np.uint8)
    noisy = clean.copy()
    noisy[2, 2, 0], noisy[4, 4, 3], noisy[6, 6, 3] = 0, 255, 0
    file = files.read_image(by_tifffile(noisy, photometric="separated", iccprofile=b"inks"))
    (result,) = files.restore_file(file, "sm3f")
    assert_same(result.mask, noisy != clean)
    output = Image.open(io.BytesIO(files.encode_image(result.image, "TIFF", file)))
    assert (output.mode, output.info["icc_profile"]) == ("CMYK", b"inks")
    assert_same(np.array(output), clean)

    only = np.zeros((9, 9), bool)
    only[4, 4] = True
    (masked,) = files.restore_file(file, "sm3f", only)
    assert np.argwhere(masked.image != noisy).tolist() == [[4, 4, 3]]


def test_solid_ink_in_a_twelve_bit_file_is_4095():
    clean = np.full((8, 8, 4), (1000, 2000, 3000, 0), np.uint16)
    noisy = clean.copy()
    noisy[2, 2, 0] = 4095
    file = files.read_image(by_tifffile(noisy, photometric="separated", bitspersample=12))
    (result,) = files.restore_file(file, "sm3f")
    assert_same(result.image, clean)
    assert files.as_rgb(file.pixels, file.metadata[0])[2, 2].tolist() == [0, 2095, 1095]


@pytest.mark.parametrize(("page", "error"), [(2, ValueError), ("sm3f", TypeError)])
def test_a_wrong_page_is_named(page, error):
    file = files.read_image(by_numpy(np.stack([ramp(), ramp()])))
    with pytest.raises(error, match="page must be a whole number from 0 to 1"):
        files.restore_page(file, page)


def test_every_page_is_restored_with_steady_progress():
    pages = [dn.add_noise(ramp(), 0.2, seed=seed) for seed in range(3)]
    file, shares = files.read_image(by_numpy(np.stack(pages))), []
    results = files.restore_file(file, "sm3f", progress=shares.append)
    assert_same([r.image for r in results], [dn.denoise(page, "sm3f") for page in pages])
    assert np.diff(shares).min() > -1e-9
    assert shares[-1] == pytest.approx(1)


def test_a_four_bit_file_stays_at_four_bits():
    file = files.read_image(png_by_hand(4, 3, 4, 0, [b"\x34\x56", b"\x4f\x67", b"\x57\x78"]))
    (result,) = files.restore_file(file, "ramadan")
    assert result.image[1, 1] in (68, 85, 102)
    assert files.encode_image(result.image, "PNG", file)[24] == 4


def layer(colour):
    return np.where(MARKS[..., None], (*colour, 255), (255, 255, 255, 0)).astype(np.uint8)


MASKS = {
    "one bit": by_pillow(MARKS, "PNG"),
    "ones": by_pillow(MARKS.astype(np.uint8), "PNG"),
    "red paint": by_pillow(MARKS[..., None] * np.uint8([255, 0, 0]), "PNG"),
    "white on a layer": by_pillow(layer((255, 255, 255)), "PNG"),
    "black on a layer": by_pillow(layer((0, 0, 0)), "PNG"),
    "jpeg": by_pillow(MARKS * np.uint8(255), "JPEG", quality=90),
    "floats": by_numpy(MARKS * 1.0),
    "noise map": files.encode_image(files.noise_map(MARKS[..., None] & [False, True]), "PNG"),
}


@pytest.mark.parametrize("kind", MASKS)
def test_masks_as_people_make_them(kind):
    assert_same(files.read_mask(MASKS[kind], (24, 40, 3)), MARKS)


def test_a_mask_must_fit():
    with pytest.raises(files.ImageFileError, match=r"m\.png is 40 x 24 pixels, but .* 24 x 40"):
        files.read_mask(MASKS["ones"], (40, 24), name="m.png")
    with pytest.raises(files.ImageFileError, match="has 2 pages, but the image has 1"):
        files.read_mask(by_numpy(np.stack([MARKS, MARKS])), (24, 40))


def test_a_stack_takes_one_mask_or_one_for_each_page():
    file = files.read_image(by_numpy(np.stack([ramp(), ramp()])))
    assert_same(files.read_masks(MASKS["ones"], file), [MARKS, MARKS])
    masks = files.read_masks(by_numpy(np.stack([MARKS, MARKS[::-1]])), file)
    results = files.restore_file(file, "sm3f", masks)
    assert_same([result.mask.any(axis=2) for result in results], [MARKS, MARKS[::-1]])


def test_equal_names_are_kept_apart():
    names = ["a.png", "A.PNG", "a-2.png", "a.tif", "a.png"]
    assert files.distinct_names(names) == ["a.png", "A-2.PNG", "a-2-2.png", "a.tif", "a-3.png"]


@pytest.mark.parametrize(
    ("name", "format", "expected"),
    [
        ("photo.JPG", "PNG", "photo-x.png"),
        ("scan.TIFF", "TIFF", "scan-x.TIFF"),
        ("frame.001", "TIFF", "frame.001-x.tif"),
        ("../..\\up\n.png", "PNG", "up_-x.png"),
        ("..", "PNG", "image-x.png"),
    ],
)
def test_output_names(name, format, expected):
    assert files.output_name(name, format, "-x") == expected
