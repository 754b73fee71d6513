"""IDs in the names of files and folders. Every name here is invented."""

from datetime import datetime, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.helpers import query
from tests.photographs import photograph
from whaledesk.exchange.photos.names.options import Known, NameOptions
from whaledesk.exchange.photos.names.pattern import Named, read_names

LEFT, RIGHT = "left dorsal", "right dorsal"


def read(names, source="file", known=(), **options):
    paths = [name.split("/") for name in (names.split("|") if isinstance(names, str) else names)]
    photos = [Named(path[-1], (*reversed(path[:-1]), "Photos")) for path in paths]
    return read_names(photos, source, NameOptions(**options), known if isinstance(known, Known) else Known(set(known)))


def whales(pattern):
    assert [question.text for question in pattern.open if question.blocking] == []
    return "|".join(each.whale or "" for each in pattern.readings)


@pytest.mark.parametrize(
    ("names", "ids"),
    [
        (
            "fw0001L|fw0001R|BCX0122b|BCX0123-fluke|0450_2019-07-01|CRC-12345 (2)|HW1234 copy|IMG_0042",
            "fw0001|fw0001|BCX0122|BCX0123|0450|CRC-12345|HW1234|",
        ),
        ("W9_a|W9_b|W10|A1_0042", "W9|W9|W10|A1"),
        ("fw0001L1|fw0001L2|fw0001R1|B13FW003L", "fw0001|fw0001|fw0001|B13FW003"),
        ("2016-06-07_0450|2017-06-07_0450|2017-06-07_0451", "0450|0450|0451"),
        ("190701_0450|190702_0450|190702_0451", "0450|0450|0451"),
        ("Salt_01|Salt_02|Pepper_01|Big Mama 1|Salt", "Salt|Salt|Pepper|Big Mama|Salt"),
        ("Salt_0450|Pepper_0451", "0450|0451"),
        ("001_BCX0122|002_BCX0122|003_BCX0124", "BCX0122|BCX0122|BCX0124"),
        ("BCX0122-1|BCX0122-2|BCX0123-1|BCX0124", "BCX0122|BCX0122|BCX0123|BCX0124"),
        ("BCX0124|BCX0124_a|bcx0124_b|BCX 0124 left", "BCX0124|BCX0124|BCX0124|BCX0124"),
        ("2015-03|2015-04|2016-01_LD", "2015-03|2015-04|2016-01"),
        ("MN15-012|MN15-013|MN16-001", "MN15-012|MN15-013|MN16-001"),
        ("HW-MN0500123|HW-MN0500124_IMG_1234", "HW-MN0500123|HW-MN0500124"),
        ("w_60759c2_1|w_bc8d634_1|w_0a619af|new_whale", "w_60759c2|w_bc8d634|w_0a619af|"),
        ("Copy of BCX0127|BCX0127 - Copy (2)|BCX0127-Edit-2|BCX0127_v2", "BCX0127|BCX0127|BCX0127|BCX0127"),
        ("20190701_BCX0122_JB_0042|20190702_BCX0122_MK_0043", "BCX0122|BCX0122"),
        ("1987|2019_2|2240|0450_2019", "1987|2019|2240|0450"),
        ("1987_0042|0450_0043|0450_0044|1987_0045", "1987|0450|0450|1987"),
        ("2001|2002|2003_b", "2001|2002|2003"),
        ("Old Timer_1|Salt_1|old", "Old Timer|Salt|"),
        ("AHWC1234|ahwc_1234|fw0003Lb|fw0003R", "AHWC1234|AHWC1234|fw0003|fw0003"),
        ("L-12|L-13|J-35_L|K 21", "L-12|L-13|J-35|K 21"),
        ("LD_0123|RD0123|LD 0124", "0123|0123|0124"),
        ("LD_BCX0122|fluke BCX0122|RD-BCX0123|left_0451", "BCX0122|BCX0122|BCX0123|0451"),
        ("BCX0122_001|BCX0123_001|0450_001|0450_002|0451_001", "BCX0122|BCX0123|0450|0450|0451"),
        # None of these surely shows one whale of the catalogue.
        ("BCX0122_BCX0123|0450 & 0451|BCX0122 calf|BCX0124 maybe|unknown 3|UNK001|boat|BCX0125", "|||||||BCX0125"),
        ("DSC_0001|_MG_1234|P1010001|GOPR0012|0K8A1234|5D3_1234|_DSC1234|DSCN0042|IMG_E0042|IMG_0042-2", "|" * 9),
        ("IMG_20190701_123456|PXL_20210101_123456789|20190701_123456|IMG-20190701-WA0001|image001|Scan 12", "|" * 5),
    ],
)
def test_file_names_that_settle_themselves(names, ids):
    assert whales(read(names)) == ids


@pytest.mark.parametrize(
    ("names", "ids"),
    [
        (
            "BCX0100 Name/IMG_1|BCX0101/2019/a|2019/BCX0102/100CANON/a|unknown/b|loose|BCX0103 (Salt)/Maui/a",
            "BCX0100|BCX0101|BCX0102|||BCX0103",
        ),
        ("0450_Salt/a|2018/0451/b|2018/c|0452/Maui 2019/c", "0450|0451||0452"),
        ("Salt/a|Big Mama/fluke/b|To sort/c|2019/d", "Salt|Big Mama||"),
        ("2019-07-01/a|2019-07-02 enc 3/b|Day 1/c", "||"),
        ("OLD-17/a|whale_1/a|007/a", "OLD-17|whale_1|007"),
    ],
)
def test_folder_names(names, ids):
    assert whales(read(names, "folder")) == ids


@pytest.mark.parametrize(
    ("names", "option", "outcomes"),
    [
        ("fw0001L|fw0002L|fw0003R", "l_and_r", {"side": "fw0001|fw0002|fw0003", "id": "fw0001L|fw0002L|fw0003R"}),
        ("T049A|T049B|T050", "last_letter", {"photo": "T049|T049|T050", "id": "T049A|T049B|T050"}),
        ("T049-A|T049-B", "last_letter", {"photo": "T049|T049", "id": "T049-A|T049-B"}),
        ("123SEA|123BCX", "last_letter", {"id": "123SEA|123BCX"}),
        ("L0123|R0123|L0124", "l_and_r", {"side": "0123|0123|0124", "id": "L0123|R0123|L0124"}),
        ("T049K|T049L|T049M|T049R", "last_letter", {"id": "T049K|T049L|T049M|T049R"}),
        ("1234-07|1234-11|1301-09", "last_number", {"photo": "1234|1234|1301", "id": "1234-07|1234-11|1301-09"}),
        ("2016-06-07_5560|2016-06-07_5571", "numbers", {"whales": "5560|5571", "frames": "|"}),
        ("100_0041|100_0042", "numbers", {"frames": "|"}),
        ("0450|450_b", "leading_zeros", {"same": "0450|0450", "different": "0450|450"}),
        (
            "Maui_0450|Maui_0451|Kona_452",
            "id_like",
            {("Maui",): "Maui|Maui|Kona", ("0450",): "0450|0451|452", ("Maui_0450",): "Maui_0450|Maui_0451|Kona_452"},
        ),
        ("0101_0450|0102_0450|0103_0451", "id_like", {("0450",): "0450|0450|0451", ("0101",): "0101|0102|0103"}),
    ],
)
def test_what_the_names_cannot_settle_is_asked(names, option, outcomes):
    assert [(question.option, question.blocking) for question in read(names).open] == [(option, True)]
    assert {answer: whales(read(names, **{option: answer})) for answer in outcomes} == outcomes


def test_folders_that_may_be_years():
    assert [question.text for question in read("2018/a|2019/b", "folder").open] == [
        'Is "2018" a whale\'s ID, or a year?'
    ]


def test_the_catalogue_settles_a_last_letter():
    assert whales(read("MN 12 north_2|12-3 b", known=["MN 12", "MN 12 north", "12-3"])) == "MN 12 north|12-3"
    assert whales(read("fw0001L|fw0002L", known=["fw0001"])) == "fw0001|fw0002"
    assert whales(read("fw0001L|fw0002L", known=["fw0001L"])) == "fw0001L|fw0002L"
    assert whales(read("T049A|T049B_2", known=["T049", "T049A"])) == "T049A|T049B"


def test_a_known_name_or_an_alias_leads_to_its_whale():
    known = Known({"fw0005", "fw0006"}, {"fw0005": "Salt"}, {("dfo", "FW0006"): "fw0005"})
    assert whales(read("salt_1|FW0005_a|fw0006", known=known)) == "fw0005|fw0005|fw0006"
    assert [question.option for question in read("FW0006", known=known).open] == ["ids_of"]
    assert whales(read("FW0006", known=known, ids_of="dfo")) == "fw0005"


def test_numbers_that_rise_by_the_second_may_be_a_cameras():
    start = datetime(2024, 3, 1, 9)

    def asked(step):
        photos = [Named(f"JBW_{4100 + n}", ("Photos",), start + n * step) for n in range(6)]
        return [question.option for question in read_names(photos, "file", NameOptions(), Known()).open]

    assert (asked(timedelta(seconds=1)), asked(timedelta(days=1))) == (["numbers"], [])


def test_the_other_parts_are_used():
    pattern = read("A100_LeftDorsal_01Jul2019|A100R Big Mama|A100L_2018|A101Fluke2_25-12-2019|Right/A102_R5_1234")
    assert [(r.feature, r.date or r.rough_date, r.name) for r in pattern.readings] == [
        (LEFT, "2019-07-01", "Big Mama"),
        (RIGHT, None, "Big Mama"),
        (LEFT, "2018", "Big Mama"),
        ("fluke", "2019-12-25", None),
        (RIGHT, None, None),
    ]
    assert {each.name for each in read("A100 Maui|A101 Maui|A102 Kona").readings} == {None}
    named = read("A100 Half and Half/a|A101 Left Hook/a", "folder").readings
    assert [(each.feature, each.name) for each in named] == [(None, "Half and Half"), (None, None)]
    doubtful = "A100_03-04-2019"
    assert [read(doubtful, date_order=order).readings[0].date for order in (None, "dmy")] == [None, "2019-04-03"]


STYLES = st.tuples(
    st.sampled_from(["", "BCX", "fw", "CRC-", "HW ", "SEAK_", "na", "HW-MN", "Mn", "NA-"]), st.integers(3, 5)
)
EXTRAS = st.sampled_from(
    ["", " (2)", " copy", " - Copy", "_fluke", "-LD", " right", "_2019-07-01", "_20190701", " 1Jul2019", "_IMG_0042",
     "_1", "_b", "b", "_best", " Big Mama", "_L", "_DSC01234_crop", "_2019_JB"]
)  # fmt: skip


@given(STYLES, st.lists(st.tuples(st.integers(100, 999), EXTRAS, EXTRAS), min_size=1, max_size=12), st.booleans())
def test_a_whale_is_read_through_whatever_follows_its_id(style, photos, as_folders):
    ids = [f"{style[0]}{number:0{style[1]}}" for number, *_ in photos]
    names = [id + one + (other if other != "b" else "") for id, (_, one, other) in zip(ids, photos, strict=True)]
    pattern = read([f"{name}/x" for name in names], "folder") if as_folders else read(names)
    assert whales(pattern) == "|".join(ids)


@given(STYLES, st.lists(st.integers(100, 999), min_size=1, max_size=8), st.sampled_from(["JB77_", "2019 Maui ", "x9-"]))
def test_one_example_corrects_every_name(style, numbers, before):
    ids = [f"{style[0]}{number:0{style[1]}}" for number in numbers]
    assert whales(read([f"{before}{id}L_3" for id in ids], id_like=(ids[0],))) == "|".join(ids)


@given(st.lists(st.text("aLR019-_ .()é²٣?", max_size=14), max_size=6), st.sampled_from(["file", "folder"]), st.data())
def test_any_names_can_be_read(names, source, data):
    example = tuple(data.draw(st.lists(st.text("aL01-_ (é²", max_size=5), max_size=1)))
    assert len(read([f"{name}/{name}" for name in names], source, id_like=example).readings) == len(names)


SHOTS = """SELECT p.file_name, w.number, w.name, v.feature, e.date FROM evidence v JOIN photo p ON p.id = v.photo_id
    JOIN sighting s ON s.id = v.sighting_id JOIN encounter e ON e.id = s.encounter_id
    LEFT JOIN whale w ON w.id = s.whale_id ORDER BY 1"""


def test_the_command_shows_the_pattern_and_asks_before_it_imports(cli, catalogue, tmp_path):
    for name in ("fw0001L_2019-07-01", "fw0002L Pebble", "IMG_0042"):
        photograph(tmp_path / "in" / f"{name}.jpg", "2023-01-05 10:00:00")
    command = ("import", catalogue.folder, tmp_path / "in", "--ids-from", "file")
    assert "--l-and-r side or --l-and-r id" in cli.refusal(*command)
    assert query(catalogue, "SELECT count(*) FROM photo") == [(0,)]
    assert "IDs like fw0001: 2 whales in 2 photos" in cli.text(*command, "--l-and-r", "side", "--dry-run")
    result = cli.json(*command, "--l-and-r", "side")
    assert (result["names"]["whales"], result["names"]["without_id"][0]["name"]) == (2, "IMG_0042")
    assert query(catalogue, SHOTS) == [
        ("IMG_0042.jpg", None, None, "fluke", "2023-01-05"),
        ("fw0001L_2019-07-01.jpg", "fw0001", None, LEFT, "2019-07-01"),
        ("fw0002L Pebble.jpg", "fw0002", "Pebble", LEFT, "2023-01-05"),
    ]


def test_a_named_photo_joins_the_sighting_that_a_sheet_gave(cli, catalogue, tmp_path, write):
    cli.json("import", catalogue.folder, write("id,date\n0450,2019-07-01\n0450,2020-07-01\n0451,2020-07-01"))
    for name in ("0450_2019-07-01", "0451_2021-07-01_L", "0451_2021-07-01_R"):
        photograph(tmp_path / "in" / f"{name}.jpg")
    assert "--ids-from file" in cli.json("import", catalogue.folder, tmp_path / "in", "--dry-run")["warnings"][-1]
    cli.json("import", catalogue.folder, tmp_path / "in", "--ids-from", "file")
    counts = "SELECT source_row, (SELECT count(*) FROM evidence WHERE sighting_id = s.id) FROM sighting s"
    assert query(catalogue, counts) == [(2, 1), (3, 0), (4, 0), (None, 2)]
