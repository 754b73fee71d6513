import io
import struct
from datetime import datetime
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image, TiffImagePlugin

from tests.photographs import Tag, photograph
from tests.shared_data import FIELD_FILES, needs_shared
from whaledesk.imaging import decoding
from whaledesk.imaging.decoding import BadPhoto, decode
from whaledesk.imaging.metadata import read_metadata

XMP = b"""<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">
<rdf:Description xmlns:xmp="http://ns.adobe.com/xap/1.0/" xmlns:dc="http://purl.org/dc/elements/1.1/" xmp:Rating="%d">
<dc:subject><rdf:Bag><rdf:li>RD</rdf:li></rdf:Bag></dc:subject></rdf:Description></rdf:RDF></x:xmpmeta>"""


@needs_shared
def test_a_real_photo_gives_the_answers_of_its_index():
    data = (FIELD_FILES / "catrlog_2016-06-07_5875.JPG").read_bytes()
    found = read_metadata(data, ".jpg")
    assert (found.taken, found.rating, found.utc_offset) == (datetime(2016, 6, 7, 15, 11, 13), 5, -7 * 60)
    assert found.position == pytest.approx((53.043769, -129.280594), abs=1e-6)
    assert set(found.keywords) == {"FW", "LD", "FW031"}
    assert decode(data, ".jpg", 100)[1] == (3006, 996)


@pytest.mark.parametrize("suffix", [".jpg", ".png", ".tif"])
def test_time_place_and_orientation_in_each_format(tmp_path, suffix):
    image = Image.new("RGB", (60, 40), "black")
    image.paste("white", (0, 0, 30, 40))
    name = "Station" if suffix == ".tif" else "Húsavík"  # Pillow writes only ASCII into a TIFF
    tags = {Tag.Orientation: 6, Tag.Artist: name.encode()}
    path = photograph(tmp_path / f"a{suffix}", "2024-03-01 09:30:05", (-22.5, 166.75), image=image, tags=tags)
    found, (picture, size) = read_metadata(path.read_bytes(), suffix), decode(path.read_bytes(), suffix)
    assert (found.taken, found.position, found.photographer) == (
        datetime(2024, 3, 1, 9, 30, 5),
        (-22.5, 166.75),
        name,
    )
    assert size == picture.size == (40, 60)
    assert picture.getpixel((20, 5))[0] > 200 > picture.getpixel((20, 55))[0]  # the left side is now the top


def test_a_sidecar_overrides_the_embedded_xmp(tmp_path):
    data = photograph(tmp_path / "a.jpg", xmp=XMP % 2).read_bytes()
    assert (read_metadata(data, ".jpg").rating, read_metadata(data, ".jpg").keywords) == (2, ["RD"])
    assert read_metadata(data, ".jpg", XMP % -1).rating == -1


def test_iptc_keywords_and_byline(tmp_path):
    records = b"".join(
        b"\x1c\x02" + bytes([n]) + struct.pack(">H", len(v)) + v for n, v in ((25, b"HW7"), (25, b"LD"), (80, b"Crew"))
    )
    block = b"Photoshop 3.0\x008BIM\x04\x04\x00\x00" + struct.pack(">I", len(records)) + records
    plain = photograph(tmp_path / "a.jpg").read_bytes()
    found = read_metadata(plain[:2] + b"\xff\xed" + struct.pack(">H", len(block) + 2) + block + plain[2:], ".jpg")
    assert (found.keywords, found.photographer) == (["HW7", "LD"], "Crew")


def test_a_16_bit_scan_keeps_its_tones():
    content = io.BytesIO()
    Image.fromarray(np.array([[0, 32768, 65535]], dtype=np.uint16)).save(content, "TIFF")
    assert np.asarray(decode(content.getvalue(), ".tif")[0])[0, :, 0].tolist() == [0, 127, 255]


def test_a_raw_file_is_developed():
    pytest.importorskip("rawpy")
    tags = TiffImagePlugin.ImageFileDirectory_v2()
    for tag, kind, value in ((50706, 1, b"\1\4\0\0"), (33421, 3, (2, 2)), (33422, 1, b"\0\1\1\2"), (315, 2, "Crew")):
        tags.tagtype[tag], tags[tag] = kind, value
    content = io.BytesIO()
    Image.fromarray(np.full((96, 128), 20_000, dtype=np.uint16)).save(content, "TIFF", tiffinfo=tags)
    mosaic = content.getvalue().replace(struct.pack("<HHII", 262, 3, 1, 1), struct.pack("<HHII", 262, 3, 1, 32803))
    assert decode(mosaic, ".dng")[1] == (128, 96)
    assert read_metadata(mosaic, ".dng").photographer == "Crew"


def test_an_oversized_image_is_refused_before_it_is_decoded(tmp_path, monkeypatch):
    monkeypatch.setattr(decoding, "MOST_PIXELS", 1000)
    with pytest.raises(BadPhoto, match="megapixels"):
        decode(photograph(tmp_path / "a.png").read_bytes(), ".png")


@pytest.mark.filterwarnings("ignore::UserWarning")
@given(st.lists(st.tuples(st.integers(0, 700), st.integers(0, 255)), max_size=6), st.integers(0, 2000))
def test_a_damaged_file_is_read_or_refused_but_never_crashes(tmp_path_factory, flips, length):
    data = bytearray(photograph(tmp_path_factory.mktemp("p") / "a.jpg", "2024-03-01 09:30:05", (32, -64)).read_bytes())
    for place, value in flips:
        data[place] = value
    position = read_metadata(bytes(data[:length]), ".jpg").position
    assert position is None or abs(position[0]) <= 90
    try:
        assert min(decode(bytes(data[:length]), ".jpg", 64)[1]) > 0
    except BadPhoto as error:
        assert "damaged" in str(error) or "megapixels" in str(error)


def test_a_heic_file_is_dated_and_turned_upright():
    # Drawn 128 by 64 with its left half red, and saved with an orientation of a quarter turn clockwise.
    data = Path(__file__).with_name("turned.heic").read_bytes()
    picture, size = decode(data, ".heic")
    assert (size, read_metadata(data, ".heic").taken) == ((64, 128), datetime(2021, 3, 4, 10, 11, 12))
    assert picture.getpixel((32, 10)) == pytest.approx((255, 0, 0), abs=12)
