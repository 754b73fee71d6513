import shutil
from types import SimpleNamespace

import pytest
from PIL import Image, ImageOps

from tests.days import FLUKES, bring_in, numbers, stack_with, stacks
from tests.helpers import contents, query
from tests.photographs import Tag, import_photos, photograph
from whaledesk._errors import WhaledeskError
from whaledesk._progress import Cancelled
from whaledesk.catalogue.day import arranging, deciding, glances
from whaledesk.catalogue.day.sorting import Sorter
from whaledesk.catalogue.photos import removal
from whaledesk.catalogue.review.policy import change_policy
from whaledesk.catalogue.storage.check import find_problems
from whaledesk.catalogue.storage.store import Catalogue
from whaledesk.demo.card import DAY
from whaledesk.exchange.photos import card_import, copying, photo_scan
from whaledesk.exchange.stations.field_copy import make_field_copy
from whaledesk.exchange.stations.merging import merge_parcel
from whaledesk.exchange.stations.parcel import hand_back
from whaledesk.imaging.previews import preview
from whaledesk.imaging.sketch import sketch_fluke


@pytest.fixture(autouse=True)
def as_a_large_card(monkeypatch):
    monkeypatch.setattr(photo_scan, "_WORTH_SKIMMING", 0)
    monkeypatch.setattr(card_import, "_FIRST_BATCH", 5)
    monkeypatch.setattr(card_import, "_BATCH", 5)


@pytest.fixture
def seen_before(monkeypatch, pristine_day):
    """The demo's card has been looked at once in this run already, and looking again would only take time."""
    earlier = glances.Glances(pristine_day)
    earlier.recall([sha256 for (sha256,) in query(SimpleNamespace(folder=pristine_day), "SELECT sha256 FROM photo")])
    monkeypatch.setattr(
        glances.Glances, "take", lambda self, sha256, _: self._known.setdefault(sha256, earlier._known[sha256])
    )


@pytest.fixture
def sea(tmp_path):
    for n in range(3):
        photograph(tmp_path / "card" / "DCIM" / "100A" / f"{n}.jpg", f"2024-03-01 09:00:0{n}", tags={Tag.Model: "A"})
    return tmp_path / "card"


def test_a_card_that_is_pulled_out_resumes_and_ends_with_the_same_stacks(
    catalogue, demo_card, tmp_path, seen_before, monkeypatch
):
    card, read = shutil.copytree(demo_card, tmp_path / "card"), copying.read_photo_bytes

    def pulled_at_the_sixteenth(path):
        if path.name == "SIM_0016.jpg":
            card.rename(tmp_path / "pocket")
        return read(path)

    with monkeypatch.context() as pulling, pytest.raises(WhaledeskError, match="Do not format the card"):
        pulling.setattr(copying, "read_photo_bytes", pulled_at_the_sixteenth)
        bring_in(catalogue, card, clock={"Simulated": 60})
    assert 12 <= query(catalogue, "SELECT count(*) FROM photo")[0][0] <= 15
    assert (query(catalogue, "SELECT * FROM set_aside"), find_problems(catalogue)) == ([], [])

    (tmp_path / "pocket").rename(card)
    rest = card_import.plan_the_rest(catalogue, card_import.unfinished_import(catalogue))
    assert card_import.import_card(catalogue, rest).safe
    assert sorted(numbers(each.frames) for each in stacks(catalogue, "fluke")) == FLUKES
    assert query(catalogue, "SELECT DISTINCT unixepoch(taken_at) - unixepoch(camera_time) FROM photo") == [(60,)]
    assert card_import.unfinished_import(catalogue) is None


def test_a_stack_decided_during_the_import_is_left_alone_and_undone_first(catalogue, demo_card, seen_before):
    change_policy(catalogue, alone=True)
    before = contents(catalogue)

    def decide_the_first():
        if (first := stack_with(catalogue, 4)).undecided:
            deciding.decide_stack(catalogue, DAY, first.key, "new", {})

    bring_in(catalogue, demo_card, grown=decide_the_first)
    assert (numbers(stack_with(catalogue, 4).frames), stack_with(catalogue, 13).whale) == ([4, 5, 6, 7, 8], None)
    assert catalogue.undo().description.startswith("Review")
    assert catalogue.undo().description == "Import 45 photos from card, stacked by the matcher"
    assert contents(catalogue) == before
    catalogue.redo()
    assert len(stacks(catalogue, "fluke")) == 5


def test_an_import_that_is_undone_or_cancelled_midway_stops(catalogue, demo_card, seen_before):
    with pytest.raises(WhaledeskError, match="was undone while"):
        bring_in(catalogue, demo_card, grown=catalogue.undo)
    assert query(catalogue, "SELECT * FROM photo") == []

    def cancel(share, message):
        if share > 0.3:
            raise Cancelled

    with pytest.raises(Cancelled):
        bring_in(catalogue, demo_card, progress=cancel)
    assert (len(stacks(catalogue, "fluke")), card_import.unfinished_import(catalogue).name) == (1, "card")


def test_photos_imported_one_by_one_sort_into_the_same_stacks_as_the_matchers_edit(catalogue, demo_card, seen_before):
    import_photos(catalogue, demo_card)
    before = contents(catalogue)
    Sorter(catalogue).sort(DAY)
    assert sorted(numbers(each.frames) for each in stacks(catalogue, "fluke")) == FLUKES
    assert query(catalogue, "SELECT count(*) FROM sighting") == [(4,)]
    assert query(catalogue, "SELECT author FROM operation") == [("tester",), ("The matcher",)]
    catalogue.undo()
    assert contents(catalogue) == before


def test_a_second_camera_joins_the_stack_and_a_raw_file_goes_with_its_jpeg(catalogue, tmp_path):
    for camera, time, shot in (("A", "09:00:00", 1), ("B", "09:04:00", 2)):
        path = tmp_path / camera / "IMG_0001.jpg"
        photograph(path, f"2024-03-01 {time}", image=sketch_fluke(3, 3, shot=shot), tags={Tag.Model: camera})
    raw_file(tmp_path / "A" / "IMG_0001.dng", "2024:03:01 09:00:00")
    bring_in(catalogue, tmp_path / "A")
    bring_in(catalogue, tmp_path / "B")
    (stack,) = stacks(catalogue, date="2024-03-01")
    assert [frame.file_names for frame in stack.frames] == [["IMG_0001.jpg", "IMG_0001.dng"], ["IMG_0001.jpg"]]
    assert (
        query(catalogue, "SELECT count(*) FROM encounter")
        == query(catalogue, "SELECT count(*) FROM sighting")
        == [(1,)]
    )
    assert arranging.keep_only_best(catalogue, "2024-03-01") == 0
    assert arranging.remove_frames(catalogue, "2024-03-01", [stack.key], {stack.frames[0].photo_id}) == 2


def raw_file(path, taken):
    """The least that LibRaw takes for a DNG."""
    tags = {262: 32803, 33421: (2, 2), 33422: bytes([0, 1, 1, 2]), 50706: bytes([1, 4, 0, 0]), 50708: "A", 36867: taken}
    Image.new("I;16", (96, 64), 9000).save(path, "TIFF", tiffinfo=tags)


def test_a_card_is_safe_to_format_only_when_all_of_it_is_in(catalogue, sea):
    (sea / "DCIM" / "CANON.CTG").write_bytes(b"the camera's own")
    photograph(sea / "DCIM" / "101A" / "later.jpg", "2024-03-02 09:00:00")
    assert "Do not format the card yet: 1 file" in bring_in(catalogue, sea / "DCIM" / "100A").advice
    assert bring_in(catalogue, sea).advice == "Every copy is verified, so the card is safe to format."
    for name, content in (("clip.MOV", b"a film"), ("cut.jpg", (sea / "DCIM/100A/0.jpg").read_bytes()[:-40])):
        (sea / "DCIM" / name).write_bytes(content)
        receipt = bring_in(catalogue, sea)
        assert (receipt.safe, name in receipt.advice) == (False, True)
        (sea / "DCIM" / name).unlink()


def test_importing_again_mends_a_copy_and_notices_another_photo_of_the_same_name_and_time(catalogue, sea):
    bring_in(catalogue, sea)
    next((catalogue.folder / "photos").rglob("*.jpg")).write_bytes(b"rotten")
    other = Image.new("RGB", (60, 40), "teal")
    photograph(sea / "DCIM" / "101A" / "0.jpg", "2024-03-01 09:00:00", image=other, tags={Tag.Model: "A"})
    receipt = bring_in(catalogue, sea)
    assert (receipt.safe, len(receipt.plan.scan.photos), len(receipt.plan.scan.copies)) == (True, 1, 3)
    assert find_problems(catalogue) == []


def test_culled_photos_do_not_come_back_with_the_card_unless_named(catalogue, sea):
    bring_in(catalogue, sea)
    removal.remove_photos(catalogue, [1, 2])
    removal.free_space(catalogue)
    receipt = bring_in(catalogue, sea)
    assert (receipt.safe, "2 photos were removed" in receipt.plan.warnings[0]) == (True, True)
    bring_in(catalogue, sea / "DCIM" / "100A" / "0.jpg")
    assert (query(catalogue, "SELECT file_name FROM photo"), find_problems(catalogue)) == ([("2.jpg",), ("0.jpg",)], [])


def test_nothing_is_copied_without_room_or_recorded_without_a_true_copy(catalogue, sea, monkeypatch):
    with monkeypatch.context() as full, pytest.raises(WhaledeskError, match="drive has 3 MB free"):
        full.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=3_000_000))
        bring_in(catalogue, sea)
    assert not (catalogue.folder / "photos").exists()
    write = copying.write_whole
    monkeypatch.setattr(copying, "write_whole", lambda path, data: write(path, data[:-1] + b"\0"))
    with pytest.raises(WhaledeskError, match="came back from the disk changed"):
        bring_in(catalogue, sea)
    assert query(catalogue, "SELECT * FROM photo") == []


def test_a_stations_stacks_reach_the_curator_and_so_does_a_later_cull(demo, demo_card, tmp_path, seen_before):
    make_field_copy(demo, tmp_path / "field", "Reef")
    station = Catalogue(tmp_path / "field")
    bring_in(station, demo_card)
    for edit in (
        lambda: None,
        lambda: arranging.split_off(station, DAY, (one := stack_with(station, 4)).key, {one.cover.photo_id}),
        lambda: arranging.toggle_best(station, DAY, (one := stack_with(station, 40)).key, {one.cover.photo_id}),
        lambda: arranging.keep_only_best(station, DAY),
    ):
        edit()
        hand_back(station, tmp_path / "work.whalework")
        assert merge_parcel(demo, tmp_path / "work.whalework").to_review == 0
        here, there = ([(numbers(e.frames), numbers(e.best)) for e in stacks(each)] for each in (demo, station))
        assert here == there


def test_the_import_says_where_a_photos_times_disagree(catalogue, sea):
    stamp = "<photoshop:DateCreated>2024-03-01T12:00:00</photoshop:DateCreated>"
    for n in range(2):
        (sea / "DCIM" / "100A" / f"{n}.xmp").write_text(
            '<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#"><rdf:Description '
            f'xmlns:photoshop="http://ns.adobe.com/photoshop/1.0/">{stamp}</rdf:Description></rdf:RDF>'
        )
    first, second = bring_in(catalogue, sea).plan.warnings
    assert (first.startswith("0.jpg: "), second.startswith("1.jpg: "), "12:00" in first) == (True, True, True)


@pytest.mark.parametrize("orientation", range(1, 9))
def test_a_preview_is_upright(tmp_path, orientation):
    picture = Image.linear_gradient("L").rotate(30).resize((90, 60)).convert("RGB")
    path = photograph(tmp_path / "a.jpg", image=picture, tags={Tag.Orientation: orientation})
    with Image.open(path) as saved:
        upright = ImageOps.exif_transpose(saved)
    pixels, size = preview(path.read_bytes(), ".jpg")
    assert (pixels.tobytes(), size) == (upright.tobytes(), upright.size)
