import shutil
import sqlite3
from contextlib import closing

import pytest

from whaledesk import matching
from whaledesk._errors import WhaledeskError
from whaledesk.catalogue.photos import fluke_index
from whaledesk.catalogue.photos.evidence import evidence_by
from whaledesk.catalogue.photos.fluke_index import Coverage, FlukeIndex
from whaledesk.catalogue.storage.cached_values import CachedValues

OTHERS = {1, 2, 3, 4, 5, 6, 8}


@pytest.fixture
def descriptions(indexed, monkeypatch):
    """By photo. From here on every index keeps its lobes on disk, and describing a photo again only looks it up."""
    with indexed.read() as connection:
        photos = evidence_by(connection, "id", range(1, 9))
    index = FlukeIndex(indexed)
    found = {each.id: index.fluke(each).description for each in photos}
    by_pixels = {index._pixels(each.picture, False).tobytes(): found[each.id] for each in photos}
    monkeypatch.setattr(matching, "describe", lambda pixels, outline: by_pixels[pixels.tobytes()])
    monkeypatch.setattr(fluke_index, "_HELD_WHOLE", 0)
    return found


def loaded(catalogue):
    index = FlukeIndex(catalogue)
    index.refresh()
    return index


def assert_as_in_memory(index, descriptions):
    plain = matching.Gallery()
    for id, description in descriptions.items():
        plain.add(id, id, description)
    ours, theirs = (each.rank(descriptions[7], [7]).candidates for each in (index.gallery, plain))
    assert ours[0].whale == 3
    assert {e.photo: e.score for e in ours} == pytest.approx({e.photo: e.score for e in theirs}, abs=1e-3)


def test_a_later_launch_reads_no_description(indexed, descriptions, monkeypatch):
    monkeypatch.setattr(matching.Description, "from_bytes", None)
    assert_as_in_memory(loaded(indexed), descriptions)


def test_the_descriptions_that_an_earlier_release_cached_are_enough(indexed, descriptions, monkeypatch):
    for name in ("sketches", "lobes"):
        (indexed.folder / "cache" / f"{name}.sqlite").unlink()
    monkeypatch.setattr(matching, "describe", None)
    assert_as_in_memory(loaded(indexed), descriptions)


@pytest.mark.parametrize("name", ["sketches", "lobes"])
@pytest.mark.parametrize("damage", ["values", "pages", "truncated", "not a database", "cannot be made"])
def test_damage_to_the_store_changes_no_score(indexed, descriptions, name, damage):
    open_already, file = loaded(indexed), indexed.folder / "cache" / f"{name}.sqlite"
    data = file.read_bytes()
    if damage == "values":
        with closing(sqlite3.connect(file)) as cache, cache:
            cache.execute("UPDATE value SET data = zeroblob(length(data))")
    elif damage == "cannot be made":
        file.unlink()
        file.mkdir()
    else:
        spoilt = {"pages": data[:4096] + bytes(len(data) - 4096), "truncated": data[: len(data) // 2]}
        file.write_bytes(spoilt.get(damage, b"damaged" * 999))
    for index in (open_already, loaded(indexed), loaded(indexed)):
        assert_as_in_memory(index, descriptions)


@pytest.mark.parametrize("searches_first", [False, True])
def test_a_cache_that_is_deleted_while_open_never_passes_for_a_whole_search(indexed, descriptions, searches_first):
    index = loaded(indexed)
    shutil.rmtree(indexed.folder / "cache")
    if searches_first:
        with pytest.raises(WhaledeskError, match="deleted or damaged"):
            index.gallery.rank(descriptions[7])
    assert (index.coverage(OTHERS), index.lost) == (Coverage(7, waiting=7), True)
    index.update()
    assert (index.coverage(OTHERS), index.lost) == (Coverage(7), False)
    assert_as_in_memory(index, descriptions)


def test_values_of_another_form_are_absent(tmp_path):
    assert CachedValues(tmp_path, "some", 1).write({'a "name" é': b"one", "empty": b""})
    assert CachedValues(tmp_path, "some", 1).read(['a "name" é', "empty", "other"]) == {
        'a "name" é': b"one",
        "empty": b"",
    }
    assert CachedValues(tmp_path, "some", 2).read(['a "name" é', "empty"]) == {}
