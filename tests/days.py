"""A simulated day for the tests: the demo's card, whose truth is in whaledesk/demo/card.py.

Frames 4 to 8 and 13 to 17 are SIM-0894. A stranger is in 22 to 26, and beside SIM-0014 in 31 to 35. SIM-0896 is in 40
to 44. Before each dive are three frames of a back, and after it one of sea.
"""

from whaledesk.catalogue.day.reading import read_day
from whaledesk.demo.card import DAY
from whaledesk.exchange.photos.card_import import import_card, skim_card
from whaledesk.exchange.photos.photo_plan import PhotoOptions, plan_photos


def bring_in(catalogue, *paths, progress=lambda *_: None, grown=lambda: None, **options):
    plan = plan_photos(skim_card(catalogue, paths), PhotoOptions(stack=True, **options), ())
    return import_card(catalogue, plan, progress, grown)


def stacks(catalogue, subject=None, date=DAY):
    with catalogue.read() as connection:
        return [each for each in read_day(connection, date).stacks if subject in (None, each.subject)]


def numbers(frames):
    return [int(frame.picture.file_name[4:8]) for frame in frames]


def stack_with(catalogue, number, subject="fluke"):
    return next(each for each in stacks(catalogue, subject) if number in numbers(each.frames))


def photo_ids(stack, *wanted):
    return {frame.photo_id for frame in stack.frames if numbers([frame])[0] in wanted}


FLUKES = [
    [4, 5, 6, 7, 8, 13, 14, 15, 16, 17],
    [22, 23, 24, 25, 26, 31, 32, 33, 34, 35],
    [31, 32, 33, 34, 35],
    [40, 41, 42, 43, 44],
]
