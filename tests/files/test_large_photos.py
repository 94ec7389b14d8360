"""A part of a photograph keeps its metadata, and nothing that shows or needs another image."""

import io
import struct
from functools import partial
from xml.etree import ElementTree

import numpy as np
import pytest
import tifffile
from PIL import Image

from denoisers.files import FORMATS, encode_image, losses, output_format, read_image
from denoisers.files.formats.png import chunks_of
from denoisers.files.large_photos import read_crop, read_header, read_reduced
from tests.files.examples import assert_same, by_libheif, by_pillow, camera_exif, ramp

PARTS = [partial(read_crop, top=2, left=4, side=8), partial(read_reduced, side=8)]
THUMBNAIL = by_pillow(ramp(), "JPEG", quality=20)
XMP = b"""<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">
<rdf:Description xmlns:hdrgm="http://ns.adobe.com/hdr-gain-map/1.0/"
 xmlns:Container="http://ns.google.com/photos/1.0/container/"
 xmlns:Item="http://ns.google.com/photos/1.0/container/item/"
 xmlns:xmpGImg="http://ns.adobe.com/xap/1.0/g/img/"
 xmlns:xmp="http://ns.adobe.com/xap/1.0/" hdrgm:Version="1.0" xmp:Rating="4">
<Container:Directory><rdf:Seq><rdf:li rdf:parseType="Resource">
<Container:Item Item:Semantic="GainMap" Item:Length="99"/>
</rdf:li></rdf:Seq></Container:Directory>
<xmp:Thumbnails><xmpGImg:image>/9j/whole</xmpGImg:image></xmp:Thumbnails>
</rdf:Description></rdf:RDF>"""


def exif_with_pictures(orientation):
    """A thumbnail in the second directory, and another in the maker notes."""
    tags = Image.Exif()
    tags.load(camera_exif(orientation))
    tags.get_ifd(34665)[37500] = b"Maker" + THUMBNAIL
    block = bytearray(tags.tobytes()[6:])
    order = "<" if block[:2] == b"II" else ">"
    link = 10 + 12 * struct.unpack_from(order + "H", block, 8)[0]
    struct.pack_into(order + "I", block, link, len(block))
    entries = (513, 4, 1, len(block) + 30, 514, 4, 1, len(THUMBNAIL))
    return b"Exif\0\0" + block + struct.pack(order + "HHHIIHHIII", 2, *entries, 0) + THUMBNAIL


@pytest.mark.parametrize("read", PARTS)
@pytest.mark.parametrize("orientation", [1, 6])
def test_a_part_holds_no_picture_of_the_whole(read, orientation):
    data = by_pillow(ramp(), "JPEG", exif=exif_with_pictures(orientation), xmp=XMP)
    assert data.count(THUMBNAIL) == 2
    part = read(data)
    saved = read_image(encode_image(part.frames, "PNG", part))
    assert THUMBNAIL[:3] not in saved.exif
    assert b"whole" not in saved.metadata[0].xmp
    tags = Image.Exif()
    tags.load(saved.exif)
    rows, cols = part.pixels.shape[:2]
    assert (tags[271], tags[274], tags.get_ifd(34853)) == ("Pinhole", 1, {1: "N"})
    assert tags.get_ifd(34665) == {36867: "2020:01:02 03:04:05", 40962: cols, 40963: rows}


def test_a_crop_has_the_pixels_and_the_resolution_of_the_whole():
    for data in (by_pillow(ramp(), "JPEG", dpi=(300, 300)), by_libheif(ramp())):
        whole, crop = read_image(data), PARTS[0](data)
        assert_same(crop.pixels, whole.pixels[2:10, 4:12])
        assert crop.dpi == whole.dpi


@pytest.mark.parametrize("read", PARTS)
def test_a_part_keeps_its_colour_space(read):
    hdr = {"color_primaries": 9, "transfer_characteristics": 16}
    part = read(by_libheif(ramp().astype(np.uint16) * 257, save_nclx_profile=True, **hdr))
    assert dict(chunks_of(encode_image(part.frames, "PNG", part)))[b"cICP"] == b"\x09\x10\0\1"


@pytest.mark.parametrize("read", [read_image, *PARTS])
def test_a_gain_map_is_announced_and_no_longer_described(read):
    file = read(by_pillow([ramp(), ramp()[::2, ::2]], "MPO", xmp=XMP))
    assert "gain map" in " ".join(losses(file.frames, "PNG", file))
    packet = read_image(encode_image(file.frames, "PNG", file)).metadata[0].xmp
    assert b"hdrgm" not in packet and b"GainMap" not in packet
    assert ElementTree.fromstring(packet)[0].attrib == {"{http://ns.adobe.com/xap/1.0/}Rating": "4"}


@pytest.mark.parametrize(
    ("read", "encode"),
    [
        (read_image, partial(by_pillow, format="AVIF")),
        (read_image, by_libheif),
        (PARTS[0], by_libheif),
    ],
)
def test_a_tone_mapped_item_is_announced(read, encode):
    data = encode(ramp(), exif=camera_exif())
    assert not read(data).unread
    assert "gain map" in read(data.replace(b"Exif", b"tmap", 1)).unread[0]


def test_alpha_is_not_taken_for_a_gain_map():
    assert not read_image(by_pillow(np.dstack([ramp(), ramp()[..., 0]]), "AVIF")).unread


@pytest.mark.parametrize(("size", "shape"), [((4032, 3024), (450, 600)), ((601, 1300), (600, 277))])
def test_a_reduced_photograph_has_the_longest_side_that_was_asked_for(size, shape):
    stream = io.BytesIO()
    Image.linear_gradient("L").resize(size).save(stream, "JPEG")
    expected = np.array(Image.linear_gradient("L").resize(shape[::-1]), int)
    assert np.abs(read_reduced(stream.getvalue(), 600).pixels - expected).max() <= 2


@pytest.mark.parametrize("format", [name for name, each in FORMATS.items() if each.encode])
def test_every_format_has_a_header_and_a_crop_that_can_be_saved(format):
    data = encode_image(ramp(), format)
    whole, crop = read_image(data), PARTS[0](data)
    assert read_header(data)[:3] == (format, *ramp().shape[:2])
    assert_same(crop.pixels, whole.pixels[2:10, 4:12])
    saved = read_image(encode_image(crop.frames, output_format(crop), crop))
    assert_same(saved.pixels, crop.pixels)


@pytest.mark.parametrize("dtype", [bool, np.uint16, np.float32])
def test_every_page_of_a_stack_is_reduced_at_its_own_depth(dtype):
    small = (np.arange(2 * 6 * 8).reshape(2, 6, 8) % 3 * 0.75).astype(dtype)
    pages = [*small.repeat(2, 1).repeat(2, 2), small[0]]
    part = read_reduced(encode_image(pages, "TIFF"), 8)
    assert_same(np.array(part.frames), small)
    assert "Pages of another size" in " ".join(losses(part.frames, "TIFF", part))


def test_a_crop_has_no_georeferencing_and_says_so():
    stream, tiepoint = io.BytesIO(), (33922, "d", 6, (0, 0, 0, 5e5, 4e6, 0), True)
    tifffile.imwrite(stream, ramp(), extratags=[tiepoint])
    crop = PARTS[0](stream.getvalue())
    assert "georeferencing" in " ".join(losses(crop.frames, "TIFF", crop))
    with tifffile.TiffFile(io.BytesIO(encode_image(crop.frames, "TIFF", crop))) as saved:
        assert 33922 not in saved.pages[0].tags
