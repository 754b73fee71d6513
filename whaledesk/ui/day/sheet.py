"""What the day's screen shows of each stack: its row, its candidates and its standing, in words."""

from dataclasses import dataclass

from whaledesk._words import counted
from whaledesk.catalogue.day.deciding import flukes_for
from whaledesk.catalogue.day.ranking import Lead, Prospects
from whaledesk.catalogue.day.stacks import Day, Encounter, Stack
from whaledesk.catalogue.photos.originals import Picture
from whaledesk.catalogue.storage.store import same_person
from whaledesk.ui.review.proposals import percent


@dataclass(frozen=True)
class Option:
    """What a stack could be: a `lead` from the catalogue or, for a back, the stack of a `fluke`, or neither."""

    name: str
    remark: str
    picture: Picture | None
    lead: Lead | None = None
    fluke: Stack | None = None

    @property
    def key(self) -> object:
        return self.lead.key if self.lead else self.fluke.key if self.fluke else self.name


@dataclass(frozen=True)
class Row:
    """An encounter's heading, or one of its stacks."""

    encounter: Encounter
    stack: Stack | None
    title: str


@dataclass(frozen=True)
class Reviewer:
    name: str
    alone: bool

    def may_decide(self, stack: Stack) -> bool:
        if stack.subject != "fluke" or stack.state in ("settled", "unusable", "waiting"):
            return False
        return self.alone or not (stack.state == "second" and self._said(stack))

    def standing(self, stack: Stack) -> tuple[str, str]:
        """Words, and the name of their colour. They never give away another reviewer's first verdict."""
        said = stack.verdict
        if stack.subject != "fluke":
            whose = f" of {stack.whale}" if stack.whale else ""
            return (f"{stack.feature.capitalize()}{whose}" if stack.feature else ""), "sound"
        if stack.state == "settled":
            return (f"New: {stack.whale}" if said and said.verdict == "new" else f"Whale {stack.whale}"), "sound"
        if stack.state == "second" and said and self._said(stack):
            words = (
                f"{said.whale or 'the same'}"
                if said.verdict == "same"
                else said.verdict.replace("unusable", "unmatchable")
            )
            return f"You said {words}. " + ("Decide again" if self.alone else "Needs a second reviewer"), "quiet"
        return {
            "second": ("Second review", "caution"),
            "consensus": ("To discuss", "problem"),
            "waiting": ("The same as another stack", "quiet"),
            "unusable": ("Unmatchable", "quiet"),
        }.get(stack.state or "", ("To decide", "caution"))

    def _said(self, stack: Stack) -> bool:
        return stack.verdict is not None and same_person(stack.verdict.author, self.name)


def rows_of(day: Day) -> list[Row]:
    """Within an encounter the flukes come first, since they are what has to be decided."""
    rows = []
    for number, encounter in enumerate((each for each in day.encounters if each.stacks), 1):
        frames = encounter.frames
        times = "–".join(dict.fromkeys(each.taken.strftime("%H:%M") for each in (frames[0], frames[-1]) if each.taken))
        place = next((f"{each.position[0]:.3f}, {each.position[1]:.3f}" for each in frames if each.position), "")
        photos = counted(len({each.photo_id for each in frames}), "photo")
        rows.append(Row(encounter, None, " · ".join(filter(None, [f"Encounter {number}", times, photos, place]))))
        for stack in sorted(encounter.stacks, key=lambda each: each.subject != "fluke"):
            rows.append(Row(encounter, stack, _title(stack)))
    return rows


def options_of(row: Row, prospects: Prospects | None) -> list[Option]:
    if row.stack is None or row.stack.subject == "none":
        return []
    if row.stack.subject == "fluke":
        return [option_of(lead) for lead in (prospects.leads if prospects else ())]
    flukes = flukes_for(row.encounter, row.stack)
    options = [
        Option(name_of(fluke), "" if wait is None else f"{max(wait, 1):.0f} s later", fluke.cover.picture, fluke=fluke)
        for fluke, wait in flukes
    ]
    # A link is offered first only where a fluke followed the back at once.
    options.insert(sum(wait is not None for _, wait in flukes), Option("Match by eye", "", None))
    return sorted(options, key=lambda each: not (each.fluke and each.fluke.sighting_id == row.stack.sighting_id))  # type: ignore[union-attr]


def option_of(lead: Lead) -> Option:
    photo = lead.evidence
    name = lead.whale or (f"As at {(photo.time or '')[:5] or photo.title}" if photo else "")
    return Option(name, "" if lead.chance is None else percent(lead.chance), photo.picture if photo else None, lead)


def name_of(stack: Stack) -> str:
    first = stack.frames[0]
    return stack.whale or f"Fluke of {first.taken.strftime('%H:%M') if first.taken else first.picture.file_name}"


def _title(stack: Stack) -> str:
    first, dives = stack.frames[0], len(stack.dives)
    frames = counted(len(stack.frames), "frame")
    if stack.subject == "none":
        return f"Nothing to identify · {frames}"
    when = first.taken.strftime("%H:%M") if first.taken else first.picture.file_name
    return f"{when} · {'Back · ' if stack.subject == 'back' else ''}{frames}{f', {dives} dives' if dives > 1 else ''}"
