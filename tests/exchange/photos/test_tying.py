"""A sheet and the photos that it names, in either order or together."""

import csv
import shutil
import unicodedata
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.exchange.photos.test_cards import raw_file
from tests.helpers import contents, query
from tests.photographs import gpx, photograph
from tests.shared_data import FIELD_FILES, needs_shared
from whaledesk._progress import Cancelled
from whaledesk.catalogue.photos.crops import edit_evidence
from whaledesk.catalogue.photos.removal import remove_photos
from whaledesk.catalogue.records.imports import remove_import
from whaledesk.catalogue.review.identity import separate_evidence
from whaledesk.catalogue.storage.check import find_problems
from whaledesk.catalogue.storage.store import Catalogue
from whaledesk.exchange.photos import photo_scan
from whaledesk.exchange.photos.one_photo import PhotoOptions
from whaledesk.exchange.photos.tying import awaited
from whaledesk.exchange.photos.tying.shelf import Folder
from whaledesk.exchange.sheets.cells.photo_names import NameIndex, name_of
from whaledesk.exchange.sheets.importing.plan import import_with_photos
from whaledesk.exchange.sheets.options import ImportOptions
from whaledesk.exchange.sheets.records.reading import open_table
from whaledesk.imaging.decoding import SUFFIXES

LEFT, RIGHT = "left dorsal", "right dorsal"


@pytest.fixture
def folder(tmp_path):
    def folder(*names, root="photos"):
        """A name may end in @ and the date on which it was taken."""
        for each in names:
            name, _, date = each.partition("@")
            photograph(tmp_path / root / name, date and f"{date} 10:00:00", detail={42016: name})
        return tmp_path / root

    return folder


def shots(catalogue, columns="p.file_name, w.number, e.date"):
    return sorted(
        query(
            catalogue,
            f"""SELECT {columns} FROM evidence v JOIN photo p ON p.id = v.photo_id
                JOIN sighting s ON s.id = v.sighting_id JOIN encounter e ON e.id = s.encounter_id
                JOIN review r ON r.sighting_id = s.id AND r.feature = v.feature
                LEFT JOIN whale w ON w.id = s.whale_id""",
        ),
        key=str,
    )


def named(result, kind):
    return [each["name"] for each in result["photos"][kind]]


SHEET = """Whale,Date,Fluke photo,Left dorsal,Other pictures,Photo quality
A1,2019-07-01,img_0001.jpg,D:\\Old PC\\2019\\fin 1.JPG,,1
B2,2019-07-01,IMG_0002,,"Núñez 3.jpg; IMG_0004, IMG_0005.JPG",2
A1,2020-08-02,2020/IMG_0001.JPG,/Volumes/x/fin 2.jpeg,gone.jpg,1
"""
FILES = ("2019/IMG_0001.JPG@2019-07-01", "2019/fin 1.jpg", "2019/IMG_0002.JPG", "2020/IMG_0001.JPG@2020-08-02",
         unicodedata.normalize("NFD", "Núñez 3.jpg"), "a/b/IMG_0004.jpg", "IMG_0005.jpg", "fin 2.jpg")  # fmt: skip
TIED = sorted(
    [
        ("IMG_0001.JPG", "A1", "2019-07-01", "fluke"),
        ("fin 1.jpg", "A1", "2019-07-01", LEFT),
        ("IMG_0001.JPG", "A1", "2020-08-02", "fluke"),
        ("fin 2.jpg", "A1", "2020-08-02", LEFT),
        *((name, "B2", "2019-07-01", "fluke") for name in ("IMG_0002.JPG", FILES[4], "IMG_0004.jpg", "IMG_0005.jpg")),
    ],
    key=str,
)


@pytest.mark.parametrize("order", ["together", "sheet first", "photos first", "sheet, then both", "photos, then both"])
def test_every_photo_lands_on_its_row_whichever_comes_first(cli, catalogue, write, folder, order):
    sheet, photos = write(SHEET), folder(*FILES)
    steps = {
        "together": [(sheet, photos)],
        "sheet first": [(sheet,), (photos,)],
        "photos first": [(photos,), (sheet,)],
        "sheet, then both": [(sheet,), (sheet, photos)],
        "photos, then both": [(photos,), (photos, sheet)],
    }[order]
    for files in steps:
        before = contents(catalogue)
        trial = cli.json("import", catalogue.folder, *files, "--dry-run")
        assert contents(catalogue) == before
        result = cli.json("import", catalogue.folder, *files)
    assert trial["photos"] == result["photos"]
    assert (result["photos"]["tied"], named(result, "missing")) == (8, ["gone.jpg"])
    assert shots(catalogue, "p.file_name, w.number, e.date, v.feature") == TIED
    assert query(catalogue, "SELECT count(*) FROM sighting") == [(3,)]
    assert set(shots(catalogue, "r.state, r.mark, p.taken_at LIKE e.date || '%' OR p.taken_at IS NULL")) == {
        ("settled", 0, 1)
    }
    after = contents(catalogue)
    for files in ((sheet, photos), (photos,), (sheet,)):
        cli.json("import", catalogue.folder, *files)
    assert (contents(catalogue), find_problems(catalogue)) == (after, [])
    catalogue.undo()
    assert contents(catalogue) == before


def test_what_cannot_be_tied_is_named_and_never_guessed(cli, catalogue, write, folder):
    photos = folder("a/twin.jpg", "b/twin.jpg", "spare.jpg", "shared.jpg", "cut.jpg", "aside.jpg", "2020/x.jpg")
    (photos / "cut.jpg").write_bytes((photos / "cut.jpg").read_bytes()[:-40])
    (photos / "layers.psd").write_bytes(b"8BPS")
    rows = ["twin", "gone.jpg", "shared.jpg", "shared.jpg", "cut.jpg", "layers.psd", "2019/x.jpg", "2020/x.jpg"]
    lines = "".join(f"W{n % 7},2019-07-0{n + 1},{name}\n" for n, name in enumerate(rows))
    command = ("import", catalogue.folder, write(f"id,date,photo\n{lines}W1,never,aside.jpg"), photos)
    text = cli.text(*command, "--dry-run")
    assert 'Row 2: "twin" is ambiguous. It could be a/twin.jpg or b/twin.jpg.' in text
    assert '"aside.jpg" is left over. Its row, 10, was set aside.' in text
    result = cli.json(*command)
    assert [named(result, kind) for kind in ("missing", "ambiguous", "unreadable", "left_over")] == [
        ["gone.jpg", "layers.psd", "2019/x.jpg"],
        ["twin", "shared.jpg", "shared.jpg"],
        ["cut.jpg"],
        ["aside.jpg", "spare.jpg"],
    ]
    assert shots(catalogue) == [("x.jpg", "W0", "2019-07-08")]
    assert cli.json(*command, "--left-over")["photos"]["for_review"] == 2
    assert shots(catalogue, "p.file_name, r.state") == [
        ("aside.jpg", "first"),
        ("spare.jpg", "first"),
        ("x.jpg", "settled"),
    ]


@pytest.mark.parametrize(
    ("heading", "cells", "files"),
    [
        ("Ref", ["k77a", "q12b", "z03c"], ["K77A.jpg", "Q12B.jpg", "Z03C.jpg"]),
        ("Slide", ["42", "7", "1300"], ["0042.tif", "0007.tif", "1300.tif"]),
        ("Photo no", ["1,300", "2 300", "3.300"], ["1300.jpg", "2300.jpg", "IMG_3300.jpg"]),
        ("Nr", ["42.0", "7.0", "1300.0"], ["0042.jpg", "0007.jpg", "1300.jpg"]),
        ("Frame", ["42", "0043", "1300"], ["IMG_0042.JPG", "DSC_0043.JPG", "2019-07-03_1300.jpg"]),
        ("Fluke", ["a b", "c, d", "e"], ["a b.jpg", "c, d.jpg", "e.png"]),
        (
            "Link",
            ["https://x.org/a%20b.jpg?w=9", '=HYPERLINK("C:\\c.jpg")', "file:///d.JPG"],
            ["a b.jpg", "c.jpg", "d.jpg"],
        ),
        ("Foto", ["ballena nunez", "A-1.jpg", "B 2.JPG"], ["Ballena Ñúñez.jpg", "A1.jpg", "b 2.jpg.jpg"]),
        ("File", ["IMG_1.JPG"] * 3, ["W0 Salt/IMG_1.JPG", "W1/x/IMG_1.JPG", "W2/IMG_1.JPG"]),
        ("File", ["IMG_1.JPG"] * 3, ["2019-07-01/IMG_1.JPG", "2019-07-02 b/IMG_1.JPG", "c/IMG_1.JPG@2019-07-03"]),
        ("Photos", ["enc a", "enc b", "enc c"], ["enc a/1.jpg", "enc b/1.jpg", "enc c/1.jpg"]),
    ],
)
def test_names_as_sheets_have_them(cli, catalogue, tmp_path, folder, heading, cells, files):
    with (tmp_path / "s.csv").open("w", newline="", encoding="utf-8") as file:
        rows = [[f"W{n}", f"2019-07-0{n + 1}", 1 + n % 2, cell] for n, cell in enumerate(cells)]
        csv.writer(file).writerows([["Whale ID", "Date", "Group size", heading], *rows])
    photos = folder(*files)
    assert cli.json("import", catalogue.folder, tmp_path / "s.csv", photos)["photos"]["columns"] == [heading]
    for n, name in enumerate(files):
        ((sha256, suffix),) = query(
            catalogue,
            "SELECT sha256, suffix FROM photo p JOIN evidence v ON v.photo_id = p.id WHERE sighting_id = ?",
            n + 1,
        )
        stored = next((catalogue.folder / "photos").rglob(sha256 + suffix))
        assert stored.read_bytes() == (photos / name.partition("@")[0]).read_bytes()


def test_a_column_of_mothers_or_of_counts_names_no_photos(cli, catalogue, write, folder):
    sheet = write("ID,Seen with,Mother,Photos,Sex\n1,2,3,2,F\n2,1,3,2,M\n3,1,,1,F")
    result = cli.json("import", catalogue.folder, sheet, folder("1.jpg", "2.jpg", "3.jpg", "4.jpg"))
    assert (result["photos"]["columns"], named(result, "left_over")) == ([], ["4.jpg"])
    assert shots(catalogue) == [(f"{n}.jpg", str(n), None) for n in (1, 2, 3)]


def test_a_column_can_be_chosen(cli, catalogue, write, folder):
    sheet, photos = write("id,date,a,b\nW1,2019-07-01,1,2\nW2,2019-07-01,2,1"), folder("1.jpg", "2.jpg")
    assert cli.json("import", catalogue.folder, sheet, photos)["photos"]["tied"] == 0
    cli.json("import", catalogue.folder, sheet, photos, "--photo-column", "b")
    assert shots(catalogue, "p.file_name, w.number") == [("1.jpg", "W2"), ("2.jpg", "W1")]


def test_a_raw_file_goes_with_its_jpeg(cli, catalogue, write, folder):
    pytest.importorskip("rawpy")
    photos = folder("IMG_0001.jpg@2019-07-01", "JPG/IMG_0002.jpg")
    (photos / "RAW").mkdir()
    raw_file(photos / "IMG_0001.dng", "2019:07:01 10:00:00")
    raw_file(photos / "RAW" / "IMG_0002.dng", "2019:07:02 10:00:00")
    result = cli.json(
        "import", catalogue.folder, write("id,date,file\nA,2019-07-01,IMG_0001\nB,2019-07-02,IMG_0002.DNG"), photos
    )
    assert [named(result, kind) for kind in ("ambiguous", "left_over")] == [[], []]
    assert shots(catalogue, "v.id, s.id, p.suffix") == [(1, 1, ".dng"), (2, 1, ".jpg"), (3, 2, ".dng"), (4, 2, ".jpg")]


def test_the_feature_comes_from_the_column_the_row_or_the_name(cli, catalogue, write, folder):
    rows = "A1,2019-07-01,RD,a.jpg,b.jpg,L\nA1,2019-07-02,,A1L.jpg; A1_tail; c_RD.jpg,,"
    sheet = write(f"id,date,feature,photo,Photo 2,Side 2\n{rows}")
    cli.json("import", catalogue.folder, sheet, folder("a.jpg", "b.jpg", "A1L.jpg", "A1_tail.jpg", "right/c_RD.jpg"))
    assert dict(shots(catalogue, "p.file_name, v.feature")) == {
        "a.jpg": RIGHT, "b.jpg": LEFT, "A1L.jpg": LEFT, "A1_tail.jpg": "fluke", "c_RD.jpg": RIGHT,
    }  # fmt: skip


@pytest.mark.parametrize("together", [True, False])
def test_a_list_of_whales(cli, catalogue, write, folder, together):
    sheet = write(
        "ID,Name,Left,Fluke image,NAHWC\nA1,Salt,x101,IMG_0001,na1\nB2,,x102,C:\\a\\IMG_0002.jpg; IMG_0003,na2"
    )
    photos = folder("x101.jpg", "x102.jpg", "IMG_0001.jpg@2019-07-01", "IMG_0002.jpg@2018-01-02", "IMG_0003.jpg")
    cli.json("import", catalogue.folder, write("id,date\nA1,2019-07-01", "seen.csv"))
    for files in [(sheet, photos)] * 2 if together else [(sheet,), (photos,), (photos,)]:
        cli.json("import", catalogue.folder, *files)
    assert shots(catalogue, "p.file_name, w.number, e.date, v.feature, s.source_row") == [
        ("IMG_0001.jpg", "A1", "2019-07-01", "fluke", 2),
        ("IMG_0002.jpg", "B2", "2018-01-02", "fluke", None),
        ("IMG_0003.jpg", "B2", None, "fluke", None),
        ("x101.jpg", "A1", None, LEFT, None),
        ("x102.jpg", "B2", None, LEFT, None),
    ]
    aliases = {other for (other,) in query(catalogue, "SELECT catalogue FROM alias")}
    assert aliases == ({"NAHWC"} if together else {"NAHWC", "Left"})


def test_a_row_for_each_photo_with_no_dates_and_then_its_sightings(cli, catalogue, write, folder):
    sheet = write("file,whale\n0a.jpg,w_1f\n1b.jpg,w_1f\n2c.jpg,w_1f\n3d.jpg,w_2e\n4e.jpg,new_whale")
    result = cli.json("import", catalogue.folder, sheet, folder("0a.jpg", "1b.jpg", "2c.jpg", "3d.jpg", "4e.jpg"))
    assert (result["new_whales"], result["photos"]["tied"], named(result, "left_over")) == (2, 4, ["4e.jpg"])
    cli.json("import", catalogue.folder, write("id,date,photo\nw_1f,2019-07-01,1b.jpg", "seen.csv"))
    assert shots(catalogue)[:3] == [
        ("0a.jpg", "w_1f", None),
        ("1b.jpg", "w_1f", "2019-07-01"),
        ("2c.jpg", "w_1f", None),
    ]
    assert query(catalogue, "SELECT count(*) FROM sighting") == [(4,)]


def test_one_photo_of_two_whales_and_one_portrait_on_every_row(cli, catalogue, write, folder):
    sheet = write(
        "id,date,photo\nA1,2019-07-01,pair.jpg\nB2,2019-07-01,pair.jpg\nC3,2019-07-02,C3.jpg\nC3,2020-07-02,C3.jpg"
    )
    for _ in range(2):
        cli.json("import", catalogue.folder, sheet, folder("pair.jpg", "C3.jpg"))
        assert shots(catalogue) == [
            ("C3.jpg", "C3", None),
            ("pair.jpg", "A1", "2019-07-01"),
            ("pair.jpg", "B2", "2019-07-01"),
        ]


def test_wildbooks_sheet_with_an_encounter_that_has_no_whale(cli, catalogue, write, folder):
    columns = ("mediaAsset0", "mediaAsset0.keywords", "mediaAsset1", "individualID", "year")
    header = ",".join(f"Encounter.{name}" for name in columns)
    photos = folder("a.jpg", "b.jpg", "c.jpg", "d.jpg")
    cli.json(
        "import",
        catalogue.folder,
        write(f"{header}\na.jpg,best_left,b.jpg,A1,2019\nc.jpg,,,,2020\nd.jpg,,,A1?,2021"),
        photos,
    )
    assert shots(catalogue, "p.file_name, w.number, v.feature, r.state") == [
        ("a.jpg", "A1", LEFT, "settled"), ("b.jpg", "A1", "fluke", "settled"),
        ("c.jpg", None, "fluke", "first"), ("d.jpg", "A1", "fluke", "first"),
    ]  # fmt: skip
    cli.json("import", catalogue.folder, write(f"{header}\nc.jpg,,,B2,2020"), photos)
    assert ("c.jpg", "B2", "2020") in shots(catalogue)
    assert query(catalogue, "SELECT count(*) FROM sighting") == [(3,)]


@pytest.mark.parametrize("source", ["the originals", "the catalogue", "the catalogue, later"])
def test_our_own_export_comes_back_with_its_photos(cli, catalogue, write, folder, tmp_path, source):
    photos = folder("A1/IMG_1.jpg", "B2/IMG_1.jpg", "fin.jpg")
    cli.json("import", catalogue.folder, write("id,date,photo,left\nA1,2019,IMG_1,fin\nB2,2019,IMG_1,"), photos)
    cli.json("import", catalogue.folder, folder("stranger.jpg", root="photos/new"))
    edit_evidence(catalogue, [1], crop=(0.1, 0.2, 0.5, 0.5))
    (photos / "A1").rename(photos / "one")
    (photos / "B2").rename(photos / "two")
    cli.json("export", catalogue.folder, "--format", "sightings", "-o", tmp_path / "out.xlsx")
    files = [tmp_path / "out.xlsx", photos if source == "the originals" else catalogue.folder / "photos"]
    for step in [[each] for each in files] if "later" in source else [files]:
        cli.json("import", tmp_path / "again", *step)
    columns = "p.sha256, p.file_name, w.number, e.date, v.feature, v.crop, r.state"
    assert shots(Catalogue(tmp_path / "again"), columns) == shots(catalogue, columns)
    assert cli.json("import", catalogue.folder, *files)["photos"]["already"] == 4


def test_our_wildbook_archive_comes_back(cli, catalogue, write, folder, tmp_path):
    cli.json("import", catalogue.folder, write(SHEET), folder(*FILES))
    cli.json("export", catalogue.folder, "--format", "wildbook", "-o", tmp_path / "out.zip")
    with zipfile.ZipFile(tmp_path / "out.zip") as archive:
        archive.extractall(tmp_path / "out")
    result = cli.json("import", tmp_path / "again", tmp_path / "out" / "encounters.xlsx", tmp_path / "out")
    assert [named(result, kind) for kind in ("missing", "ambiguous", "left_over")] == [[], [], []]
    assert set(shots(Catalogue(tmp_path / "again"), "w.number, e.date")) == set(shots(catalogue, "w.number, e.date"))


def test_a_later_card_with_the_same_names_is_not_taken_for_the_sheets(cli, catalogue, write, folder):
    cli.json("import", catalogue.folder, write("id,date,photo\nA1,2015-07-01,IMG_0001.JPG\nB2,2015-07-01,IMG_0002.JPG"))
    result = cli.json("import", catalogue.folder, folder("IMG_0001.JPG@2024-03-01", root="card"))
    assert "that a sheet gives for another date" in result["warnings"][0]
    cli.json("import", catalogue.folder, folder("IMG_0002.JPG@2015-07-01", root="old"))
    cli.json("import", catalogue.folder, folder("x/IMG_0002.JPG", root="another"))
    assert shots(catalogue, "p.file_name, w.number") == [
        ("IMG_0001.JPG", None),
        ("IMG_0002.JPG", "B2"),
        ("IMG_0002.JPG", None),
    ]


def test_a_frames_number_alone_needs_the_date_when_the_photos_come_later(cli, catalogue, write, folder, monkeypatch):
    monkeypatch.setattr(awaited, "_MOST_ROWS", 1)
    cli.json(
        "import", catalogue.folder, write("id,date,frame\nA1,2015-07-01,411\nB2,2015-07-01,412\nC3,2015-07-01,413")
    )
    cli.json("import", catalogue.folder, folder("IMG_0411.JPG@2015-07-01", "IMG_0412.JPG", "IMG_0413.JPG@2016-07-01"))
    assert [whale for _, whale, _ in shots(catalogue)] == ["A1", None, None]


def test_a_second_folder_gives_no_row_another_photo_of_the_same_name(cli, catalogue, write, folder):
    rows = "id,date,photo\nA1,2019-07-01,IMG_0001.JPG"
    cli.json("import", catalogue.folder, write(rows), folder("a/IMG_0001.JPG", root="first"))
    sheet = write(f"{rows}\nB2,2020-07-01,IMG_0001.JPG")
    result = cli.json("import", catalogue.folder, sheet, folder("b/IMG_0001.JPG", root="second"))["photos"]
    assert [result[key] for key in ("tied", "already", "missing", "ambiguous")] == [1, 1, [], []]
    assert shots(catalogue, "p.id, w.number") == [(1, "A1"), (2, "B2")]


def test_a_corrected_name_adds_no_sighting(cli, catalogue, write, folder):
    photos = folder("a1.jpg", "b1.jpg")
    for name in ("bl.jpg", "b1.jpg"):
        cli.json(
            "import", catalogue.folder, write(f"id,date,photo\nA1,2019-07-01,a1.jpg\nA1,2019-07-01,{name}"), photos
        )
    assert shots(catalogue, "p.file_name, s.id") == [("a1.jpg", 1), ("b1.jpg", 2)]
    assert query(catalogue, "SELECT count(*) FROM sighting") == [(2,)]


def test_importing_again_undoes_nothing_that_a_person_did(cli, catalogue, write, folder):
    command = ("import", catalogue.folder, write("id,date,photos\nA1,2019-07-01,a.jpg b.jpg"), folder("a.jpg", "b.jpg"))
    cli.json(*command)
    separate_evidence(catalogue, 1)
    remove_photos(catalogue, [query(catalogue, "SELECT photo_id FROM evidence WHERE id = 2")[0][0]])
    before, result = contents(catalogue), cli.json(*command)["photos"]
    assert [each["reason"] for each in (*result["missing"], *result["ambiguous"])] == [
        "It was removed from the catalogue earlier.",
        "It has been judged not to be A1.",
    ]
    assert contents(catalogue) == before


def test_a_photo_that_is_another_whales_stays_so(cli, catalogue, write, folder):
    cli.json("import", catalogue.folder, folder("B2/shot.jpg"), "--ids-from", "folder")
    result = cli.json("import", catalogue.folder, write("id,date,photo\nA1,2019-07-01,shot.jpg"))
    assert result["photos"]["ambiguous"][0]["reason"] == "The catalogue has it as whale B2."
    assert shots(catalogue) == [("shot.jpg", "B2", None)]


def test_a_sheet_names_frames_of_a_day_that_was_stacked(cli, day, write):
    frames = query(day, """SELECT file_name, substr(taken_at, 1, 10), evidence_id IS NULL FROM photo p JOIN frame f
        ON f.photo_id = p.id WHERE subject = 'fluke' GROUP BY p.id HAVING count(*) = 1""")  # fmt: skip
    chosen = [next(each for each in frames if each[2] == spare) for spare in (0, 1)]
    sheet = "id,date,photo\n" + "".join(f"Z{n},{date},{name}\n" for n, (name, date, _) in enumerate(chosen))
    assert cli.json("import", day.folder, write(sheet))["photos"]["tied"] == 2
    stacks = cli.json("day", day.folder, "--date", chosen[0][1])["stacks"]
    for n, (name, *_) in enumerate(chosen):
        assert [stack["whale"] for stack in stacks if name in stack["photos"]] == [f"Z{n}"]


def test_several_sheets_share_a_folder_and_one_removal_takes_all_out(cli, catalogue, write, folder):
    empty = contents(catalogue)
    sheets = write("id,name,photo\nA1,Salt,a.jpg", "list.csv"), write("id,date,photo\nA1,2019-07-01,b.jpg", "seen.csv")
    result = cli.json(
        "import", catalogue.folder, *sheets, write("date,hours\n2019-07-01,6"), folder("a.jpg", "b.jpg", "c.jpg")
    )
    assert (result["photos"]["tied"], named(result, "left_over")) == (2, ["c.jpg"])
    remove_import(catalogue, 1)
    assert contents(catalogue) == empty


def test_a_large_folder_is_skimmed_and_a_stopped_import_leaves_no_record(catalogue, write, folder, monkeypatch):
    monkeypatch.setattr(photo_scan, "_WORTH_SKIMMING", 0)
    photos, empty = folder(*FILES), contents(catalogue)
    (photos / "fin 2.jpg").write_bytes((photos / "fin 2.jpg").read_bytes()[:-40])
    shutil.copy(photos / "IMG_0005.jpg", photos / "gone.jpg")

    def run(progress):
        table, shelf = open_table(write(SHEET), ImportOptions()), Folder([photos], catalogue.folder, PhotoOptions())
        return import_with_photos(catalogue.folder, [table], ImportOptions(), shelf, progress)[0][0].ties

    def stop(share, message):
        if message.startswith("Copying photo 5"):
            raise Cancelled

    with pytest.raises(Cancelled):
        run(stop)
    assert contents(catalogue) == empty
    ties = run(lambda *_: None)
    assert [(each.kind, each.name) for each in ties.problems] == [("unreadable", "fin 2.jpg")]
    assert "named for more than one whale" in " ".join(ties.notes)
    assert (len(shots(catalogue)), find_problems(catalogue)) == (8, [])


@needs_shared
def test_real_sheets_with_photos_named_as_their_authors_name_them(cli, catalogue, folder, tmp_path):
    key = FIELD_FILES / "catrlog_catalog_key.csv"
    cli.json("import", catalogue.folder, key, folder("fw0001L.JPG", "fw0008L.JPG", "fw0008R.JPG"))
    assert shots(catalogue, "w.number, v.feature") == [("fw0001", LEFT), ("fw0008", LEFT), ("fw0008", RIGHT)]
    photos = folder("2015-05-26_8564.JPG", "2015-06-15_2284.JPG", "2015-06-16_2614A.JPG", root="events")
    cli.json("import", tmp_path / "events catalogue", FIELD_FILES / "catrlog_2015_elemiah.csv", photos)
    assert shots(Catalogue(tmp_path / "events catalogue"), "e.date, w.number, v.feature") == [
        ("2015-05-26", None, LEFT), ("2015-06-15", "fw0056", LEFT), ("2015-06-16", "fw0008", LEFT),
    ]  # fmt: skip


def test_every_suffix_that_is_read_is_known_in_a_cell():
    assert {name_of(f"a{suffix.upper()}").suffix for suffix in SUFFIXES} == SUFFIXES


def test_a_thousand_is_not_two_frames():
    files = NameIndex([f"IMG_{n:04}.JPG" for n in (1, 300, 411, 412)])
    assert [files.split(cell) for cell in ("1,300", "411,412")] == [["1300"], ["411", "412"]]


def test_a_track_comes_in_beside_a_sheet_and_its_photos(cli, catalogue, write, folder, tmp_path):
    files = (write("id,date,photo\nA1,2019-07-01,a.jpg"), folder("a.jpg@2019-07-01"))
    track = gpx(tmp_path / "t.gpx", [("2019-07-01T09:58:00", 32.0, -64.0), ("2019-07-01T10:02:00", 32.02, -64.0)])
    assert "--utc-offset" in cli.refusal("import", catalogue.folder, *files, track)
    cli.json("import", catalogue.folder, *files, track, "--utc-offset=+0:00")
    assert query(catalogue, "SELECT latitude, (SELECT count(*) FROM track) FROM photo") == [(32.01, 1)]


def test_a_run_of_frames():
    files = NameIndex([f"IMG_{n:04}.JPG" for n in (41, 42, 44, 45, 46)])
    assert files.split("IMG_0042-0045") == ["IMG_0042", "IMG_0044", "IMG_0045"]
    assert files.split("41, 44-46") == ["41", "44", "45", "46"]


STEMS = st.lists(
    st.from_regex(r"[a-cé]{2,3}[ _-]?[1-9]\d\d", fullmatch=True), min_size=1, max_size=4, unique_by=lambda s: s[-3:]
)


@given(STEMS, st.sampled_from(["; ", ",", ", ", "|", "\n", " & ", " and "]), st.data())
def test_every_name_of_a_cell_is_found_however_it_is_written(stems, separator, data):
    files = NameIndex([unicodedata.normalize("NFD", f"sub/{stem}.JPG") for stem in stems])
    forms = st.tuples(
        st.sampled_from(["", "sub/", "C:\\My photos\\sub\\", "./", "/Users/x/"]),
        st.sampled_from([str.upper, str.lower]),
        st.sampled_from(["", ".jpg", ".JPEG", ".CR2"]),
    )
    cell = separator.join(path + case(stem) + suffix for stem in stems for path, case, suffix in [data.draw(forms)])
    assert files.may_hold(cell)
    assert [files.find(name) for name in files.split(cell)] == [([n], "exact") for n in range(len(stems))]
