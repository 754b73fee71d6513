"""When a photo was taken, where its camera, its tags and its sidecar may each say something else."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta

_STAMP = re.compile(
    r"(\d{4})(?:[-:]?(\d\d)(?:[-:]?(\d\d)(?:[ T]?(\d\d):?(\d\d)(?::?(\d\d))?(?:\.\d+)?(Z|[-+]\d\d:?\d\d)?)?)?)?(?!\d)"
)
_FIRST_PHOTOGRAPHS = 1840


@dataclass(frozen=True)
class Stamp:
    """`text` is ISO, and as long as the time is precise: 1987, 1987-02-14 or 1987-02-14 09:30:05."""

    source: str
    text: str
    moment: datetime
    utc_offset: int | None

    @property
    def timed(self) -> bool:
        return len(self.text) > 10

    @property
    def was_reset(self) -> bool:
        """A camera that has lost its battery starts again from some New Year's midnight."""
        new_year = self.timed and (self.moment.month, self.moment.day) == (1, 1)
        return new_year and (self.moment.year in (1970, 1980, 2000) or self.moment.hour < 3)

    def agrees(self, other: "Stamp") -> bool:
        if self.text.startswith(other.text) or other.text.startswith(self.text):
            return True
        if self.utc_offset is None or other.utc_offset is None:
            return False
        return self.moment - other.moment == timedelta(minutes=self.utc_offset - other.utc_offset)


def first_stamp(source: str, texts: Iterable[str]) -> Stamp | None:
    """The first that is a real date. IPTC writes 00 for an unknown month or day."""
    for match in filter(None, map(_STAMP.match, texts)):
        year, month, day, hour, minute, second = (int(part or 0) for part in match.groups()[:6])
        try:
            moment = datetime(year, month or 1, day or 1, hour, minute, second)
        except ValueError:
            continue
        length = 4 if not month else 7 if not day else 10 if not match[4] else 19 if match[6] else 16
        zone = (match[7] or "").replace("Z", "+0000")
        offset = int(f"{zone[0]}1") * (int(zone[1:3]) * 60 + int(zone[-2:])) if zone else None
        if year >= _FIRST_PHOTOGRAPHS:
            return Stamp(source, moment.isoformat(" ")[:length], moment, offset)
    return None


def choose_time(
    sidecar: Stamp | None, tagged: Stamp | None, camera: Stamp | None, made: Stamp | None
) -> tuple[Stamp | None, list[str]]:
    """The time to believe, and what must be said of it. `made` is when the file was made: for a slide, its scan.

    A sidecar or a tag that differs from the camera was corrected by someone, or dates the slide that the camera copied.
    """
    # Tools that shift the camera's time by some hours often leave an editor's copy of it behind.
    shifted = tagged and camera and tagged.timed and abs(tagged.moment - camera.moment) < timedelta(days=1)
    stamps = [each for each in (sidecar, *((camera, tagged) if shifted else (tagged, camera))) if each]
    if not stamps:
        only = "The only date is the one on which the file was made. If it is a scan, that is the day of the scan."
        return made, [only] if made else []
    best = min(stamps, key=lambda each: each.was_reset)
    if camera and camera.agrees(best):
        best = camera  # it is the most precise, and an editor adds its own computer's zone
    else:
        best = max((each for each in stamps if each.agrees(best)), key=lambda each: len(each.text))
    others = [each for each in (*stamps, *([made] if made and not camera else [])) if not each.agrees(best)]
    if others:
        differing = " and ".join(f"{each.source} says {each.text}" for each in {o.text: o for o in others}.values())
        return best, [f"The times disagree: {best.source} says {best.text}, which was used, but {differing}."]
    reset = f"The time is {best.text}, as after a camera's clock is reset. Check it, and correct the clock."
    return best, [reset] if best.was_reset else []
