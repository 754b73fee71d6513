"""Photos whose sources of a time or a position disagree, RAW containers, and colour spaces. All are simulated."""

import io
import struct
from datetime import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import ExifTags, Image

from tests.photographs import Tag, photograph
from whaledesk.imaging.decoding import decode
from whaledesk.imaging.metadata import read_metadata

NOON = "2024-02-10 12:00:00"
GPS = {1: "N", 2: (20, 0, 0), 3: "W", 4: (157, 0, 0), 7: (22, 1, 0), 29: "2024:02:10"}


def xmp(**properties):
    attributes = " ".join(f'p:{name}="{value}"' for name, value in properties.items())
    return (
        '<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">'
        f'<rdf:Description xmlns:p="http://ns.adobe.com/photoshop/1.0/" {attributes}/></rdf:RDF></x:xmpmeta>'
    ).encode()


@pytest.fixture
def read(tmp_path):
    def read(camera=None, inside=None, beside=None, gps=None, **options):
        tags = {ExifTags.IFD.GPSInfo: gps} if gps else {}
        path = photograph(tmp_path / "a.jpg", camera, tags=tags, xmp=xmp(**inside or {}), **options)
        return read_metadata(path.read_bytes(), ".jpg", beside and xmp(**beside))

    return read


@pytest.mark.parametrize(
    ("camera", "inside", "beside", "taken", "other"),
    [
        (None, {"DateCreated": "1991-03-02", "CreateDate": "2018-06-01T10:00:00"}, None, "1991-03-02", "2018-06-01"),
        (NOON, {"DateCreated": "1991-03-02"}, None, "1991-03-02", NOON),  # a slide copied with a camera
        (NOON, {"DateCreated": "1991-03-02T08:00", "DateTimeOriginal": NOON}, None, "1991-03-02 08:00", NOON),
        (NOON, None, {"DateTimeOriginal": "2024-02-09T23:00:00"}, "2024-02-09 23:00", NOON),
        (NOON, {"DateCreated": "2024-02-10T09:00:00"}, None, NOON, "09:00"),
        (NOON, {"DateCreated": "2000-01-01T00:05:00"}, None, NOON, "2000-01-01"),
    ],
)
def test_a_corrected_time_wins_and_the_other_is_named(read, camera, inside, beside, taken, other):
    found = read(camera, inside, beside)
    assert found.taken == datetime.fromisoformat(taken)
    assert found.date_only == (taken if len(taken) == 10 else None)
    assert len(found.notes) == 1
    assert other in found.notes[0].partition("which was used")[2]


@pytest.mark.parametrize("copy", ["2024-02-10", "2024-02", "2024-02-10T12:00", "2024-02-10T12:00:00.25+01:00"])
def test_an_editors_copy_of_the_cameras_time_is_no_disagreement(read, copy):
    found = read(NOON, {"DateCreated": copy}, {"DateCreated": copy})
    assert (found.taken, found.utc_offset, found.date_only, found.notes) == (datetime(2024, 2, 10, 12), None, None, [])


def test_one_moment_in_two_zones_is_no_disagreement(read):
    found = read(NOON, beside={"DateCreated": "2024-02-10T22:00:00Z"}, detail={Tag.OffsetTimeOriginal: "-10:00"})
    assert (found.taken.hour, found.utc_offset, found.notes) == (12, -600, [])


def test_a_slide_with_only_a_year_never_takes_the_day_of_its_scan(read):
    found = read(NOON, {"DateCreated": "1987"})
    assert (found.taken, found.date_only) == (None, "1987")


def test_a_doubtful_time_with_no_rival_is_still_noted(read):
    assert "reset" in read("2000-01-01 00:05:00").notes[0]
    assert "scan" in read(None, {"CreateDate": "2018-06-01T10:00:00"}).notes[0]
    assert "GPS says 2024-02-10 22:01" in read("2023-02-10 12:00:00", gps=GPS).notes[0]


def test_a_void_fix_gives_neither_a_place_nor_a_zone(read):
    sound = read(NOON, gps=GPS)
    assert (sound.position, sound.utc_offset, sound.notes) == ((20, -157), -600, [])
    void = read(NOON, beside={"GPSLatitude": "20,0.0N", "GPSLongitude": "157,0.0W"}, gps=GPS | {9: "V"})
    assert (void.position, void.utc_offset) == (None, None)
    assert "no fix" in void.notes[0]


def test_a_position_moved_in_an_editor_wins(read):
    found = read(NOON, beside={"GPSLatitude": "20,30.0N", "GPSLongitude": "157,0.0W"}, gps=GPS)
    assert found.position == (20.5, -157)
    assert "the camera says 20.0000, -157.0000" in found.notes[0]


def box(kind, content):
    return struct.pack(">I4s", len(content) + 8, kind) + content


def tiff(entries):
    """A little-endian TIFF of one directory of texts and rationals."""
    table, values = b"", b""
    for tag, value in sorted(entries.items()):
        text = isinstance(value, str)
        raw = value.encode() + b"\0" if text else b"".join(struct.pack("<II", each, 1) for each in value)
        place = raw.ljust(4, b"\0") if len(raw) <= 4 else struct.pack("<I", 14 + 12 * len(entries) + len(values))
        table += struct.pack("<HHI", tag, 2 if text else 5, len(raw) if text else len(value)) + place
        values += raw if len(raw) > 4 else b""
    return b"II*\0\x08\0\0\0" + struct.pack("<H", len(entries)) + table + bytes(4) + values


def cr3():
    """Laid out as Laurent Clévy's description of the format has it."""
    directories = {
        b"CMT1": {Tag.Model: "Canon EOS R7"},
        b"CMT2": {Tag.DateTimeOriginal: "2024:02:10 12:00:00", Tag.BodySerialNumber: "0123"},
        b"CMT3": {1: "maker"},
        b"CMT4": GPS,
    }
    canon = bytes.fromhex("85c0b687820f11e08111f4ce462b6a48") + box(b"CNCV", b"CanonCR3_001")
    canon += b"".join(box(name, tiff(entries)) for name, entries in directories.items())
    packet = bytes.fromhex("be7acfcb97a942e89c71999491e3afac") + xmp(Rating=4)
    return box(b"ftyp", b"crx \0\0\0\1crx isom") + box(b"moov", box(b"uuid", canon)) + box(b"uuid", packet)


def test_a_cr3_file_has_its_time_outside_the_preview():
    found = read_metadata(cr3(), ".cr3")
    assert (found.taken, found.position, found.utc_offset) == (datetime(2024, 2, 10, 12), (20, -157), -600)
    assert (found.camera, found.rating) == ("Canon EOS R7 0123", 4)


@pytest.mark.filterwarnings("ignore::UserWarning")
@given(st.integers(0, 700), st.integers(0, 255), st.integers(0, 900))
def test_a_damaged_cr3_file_never_crashes(place, value, length):
    data = bytearray(cr3())
    data[place % len(data)] = value
    position = read_metadata(bytes(data[:length]), ".cr3").position
    assert position is None or abs(position[0]) <= 90


def test_other_makers_raw_files(tmp_path):
    preview = photograph(tmp_path / "a.jpg", NOON).read_bytes()
    fuji = b"FUJIFILMCCD-RAW ".ljust(84, b"\0") + struct.pack(">II", 92, len(preview)) + preview
    first_directory = tiff({Tag.DateTimeOriginal: "2024:02:10 12:00:00"})
    for suffix, data in ((".raf", fuji), (".nef", first_directory), (".orf", b"IIRO" + first_directory[4:])):
        assert read_metadata(data, suffix).taken == datetime(2024, 2, 10, 12), suffix


def adobe_profile():
    """An ICC profile with the primaries and the gamma that Adobe publishes for Adobe RGB (1998)."""

    def xyz(*values):
        return b"XYZ " + bytes(4) + b"".join(struct.pack(">i", round(65536 * each)) for each in values)

    curve = b"curv" + bytes(4) + struct.pack(">IHH", 1, 563, 0)
    tags = {
        b"wtpt": xyz(0.9642, 1, 0.8249),
        b"rXYZ": xyz(0.60974, 0.31111, 0.01947),
        b"gXYZ": xyz(0.20528, 0.62567, 0.06087),
        b"bXYZ": xyz(0.14919, 0.06322, 0.74457),
        **dict.fromkeys((b"rTRC", b"gTRC", b"bTRC"), curve),
    }
    table, body = struct.pack(">I", len(tags)), b""
    for name, content in tags.items():
        table += struct.pack(">4sII", name, 132 + 12 * len(tags) + len(body), len(content))
        body += content
    header = struct.pack(">I4xI", 128 + len(table + body), 0x02100000) + b"mntrRGB XYZ " + bytes(12) + b"acsp"
    return (header.ljust(68, b"\0") + tags[b"wtpt"][8:]).ljust(128, b"\0") + table + body


def test_adobe_rgb_is_converted_whether_it_is_embedded_or_only_named():
    """Adobe RGB's (144, 255, 60) is the green of sRGB."""
    named = Image.Exif()
    named[ExifTags.IFD.Exif] = {Tag.ColorSpace: 0xFFFF, ExifTags.IFD.Interop: {1: "R03"}}

    def shown(colour, **options):
        content = io.BytesIO()
        Image.new("RGB", (8, 8), colour).save(content, "PNG", **options)
        return decode(content.getvalue(), ".png")[0].getpixel((4, 4))

    for options in ({"icc_profile": adobe_profile()}, {"exif": named.tobytes()}):
        assert shown((144, 255, 60), **options) == pytest.approx((0, 255, 0), abs=4)
    assert shown((60, 110, 150), icc_profile=adobe_profile()) == pytest.approx(
        shown((60, 110, 150), exif=named.tobytes()), abs=2
    )
    assert shown((144, 255, 60), icc_profile=b"damaged") == shown((144, 255, 60)) == (144, 255, 60)
