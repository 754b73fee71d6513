from functools import partial

import numpy as np
import pytest

from whaledesk import matching
from whaledesk._progress import Cancelled
from whaledesk.imaging.sketch import sketch_fluke
from whaledesk.matching import Audit, Gallery

# Drawn whales are more alike than real ones, so only near certainty counts here.
audit = partial(matching.audit, least_chance=0.9999)


def test_a_sound_gallery_gives_no_reports(gallery):
    assert audit(gallery) == Audit((), ())
    assert audit(Gallery()) == Audit((), ())


def test_one_whale_under_two_numbers_is_reported_once(gallery, described):
    gallery.add((3, 2), "again", described(3, 2))
    found = audit(gallery)
    assert [{same.whale, same.other_whale} for same in found.same_whales] == [{3, "again"}]
    assert found.misfiled == ()
    assert audit(gallery, photos=[(1, 0)]).same_whales == ()


def test_a_photo_under_the_wrong_whale_is_not_taken_for_a_duplicate(gallery, described):
    gallery.add((3, 2), 6, described(3, 2))
    found = audit(gallery)
    assert [(one.photo, one.whale, one.better_whale) for one in found.misfiled] == [((3, 2), 6, 3)]
    assert found.same_whales == ()


def test_two_whales_under_one_number_are_told_apart_by_clear_photos_only():
    def sketched(whale, kind, shot, darker=1):
        return matching.describe(np.asarray(sketch_fluke(whale, kind, shot=shot)) // darker)

    gallery = Gallery()
    for whale in range(10, 16):  # they show the audit how alike drawn strangers are
        gallery.add(whale, whale, sketched(whale, 2 + whale % 3, 1))
    for shot in (1, 2, 3):
        gallery.add(("pale", shot), "W1", sketched(2, 2, shot))
    gallery.add("poor", "W1", sketched(41, 5, 1, darker=8))
    assert matching.audit(gallery, least_chance=0.01).two_whales == ()
    for shot in (1, 2):
        gallery.add(("dark", shot), "W1", sketched(40, 4, shot))
    (found,) = matching.audit(gallery).two_whales
    assert (found.whale, set(found.photos), len(found.other_photos)) == ("W1", {("dark", 1), ("dark", 2)}, 3)
    assert matching.audit(gallery, photos=[]).two_whales == ()


def test_two_galleries_are_compared_even_when_their_keys_collide(gallery, described):
    other = Gallery()
    other.add((2, 0), 2, described(2, 2))
    other.add((5, 0), 5, described(4, 2))
    other.add((6, 0), 6, described(20))
    assert {(same.whale, same.other_whale) for same in audit(gallery, other).same_whales} == {(2, 2), (4, 5)}


def test_an_audit_can_be_cancelled_and_survives_edits_meanwhile(gallery):
    def cancel(share, message):
        raise Cancelled

    with pytest.raises(Cancelled):
        audit(gallery, progress=cancel)
    assert audit(gallery, progress=lambda share, message: gallery.remove((7, 1))) == Audit((), ())
