from functools import partial

import pytest

from whaledesk import matching
from whaledesk._progress import Cancelled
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
