"""The list of a day's whales, as a page with their pictures or as plain text."""

import io
import json
from pathlib import Path

from whaledesk._errors import WhaledeskError
from whaledesk._progress import Progress, silent
from whaledesk._words import counted
from whaledesk.catalogue.day.tally import Seen, Tally
from whaledesk.report.documents.pdf import Manuscript

# About 300 dots an inch across a card, and small enough to send from a boat.
_PIXELS = 680


def headline(tally: Tally) -> str:
    whales = len(tally.new) + len(tally.known)
    settled = f"{counted(whales, 'whale')}: {len(tally.known):,} known and {len(tally.new):,} new." if whales else ""
    unsettled = f"{counted(len(tally.open), 'stack is', 'stacks are')} not settled yet." if tally.open else ""
    return f"{settled} {unsettled}".strip() or "No whale has been identified."


def sections(tally: Tally) -> list[tuple[str, list[Seen]]]:
    parts = (("New", tally.new), ("Known", tally.known), ("Not settled yet", tally.open))
    return [(f"{title} ({len(whales):,})", whales) for title, whales in parts if whales]


def cautions(tally: Tally) -> list[str]:
    found = []
    if tally.unsorted:
        found.append(f"{counted(tally.unsorted, 'photo has', 'photos have')} not been looked at, and may show more.")
    if tally.new and tally.unpictured:
        found.append(
            f"{counted(tally.unpictured, 'known whale has', 'known whales have')} no fluke photo, "
            "so a new whale could be one of those."
        )
    return found


def as_text(tally: Tally) -> str:
    lines = [f"{_title(tally)}{' (simulated data)' if tally.simulated else ''}", headline(tally)]
    for title, whales in sections(tally):
        lines += ["", title, *(" · ".join(filter(None, (each.title, each.times, each.remark))) for each in whales)]
    return "\n".join([*lines, "", *cautions(tally)]).strip() + "\n"


def as_pdf(tally: Tally, catalogue: str, folder: Path, progress: Progress = silent) -> bytes:
    pictures: dict[str, bytes] = {}
    total = sum(len(whales) for _, whales in sections(tally))

    def card(seen: Seen) -> dict[str, str | None]:
        progress(len(pictures) / total, "Preparing photos")
        name, absent, content = None, "No photo", io.BytesIO()
        try:
            if seen.picture:
                seen.picture.decoded(folder, _PIXELS).save(content, "JPEG", quality=82, comment=b"", xmp=b"")
                pictures[name := f"photo-{len(pictures)}.jpg"] = content.getvalue()
        except WhaledeskError:
            absent = "The photo cannot be read"
        return {"title": seen.title, "times": seen.times, "remark": seen.remark, "file": name, "absent": absent}

    content = {
        "title": _title(tally),
        "catalogue": f"{'Simulated data · ' if tally.simulated else ''}{catalogue}",
        "headline": headline(tally),
        "sections": [{"title": title, "cards": list(map(card, whales))} for title, whales in sections(tally)],
        "cautions": cautions(tally),
    }
    return Manuscript(json.dumps(content, ensure_ascii=False), pictures, "day-list.typ").pdf()


def _title(tally: Tally) -> str:
    return f"Whales of {tally.date}" if tally.date else "Whales in photos with no date"
