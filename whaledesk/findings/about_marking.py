"""Findings about the share of animals that are distinctive enough to identify."""

from whaledesk._words import counted
from whaledesk.findings.finding import worded


@worded("note", "plain_set_aside")
def plain_set_aside(least: int, sightings: int) -> str:
    return (
        f"Only animals with a distinctiveness of {least} or more, or with no score, are counted as marked. "
        f"That sets aside {counted(sightings, 'sighting')} before any other rule."
    )


@worded("caution", "share_taken_as_exact")
def share_taken_as_exact() -> str:
    return "The share that is marked has no standard error, so the intervals take it as exact and are too narrow."


@worded("insufficient", "nothing_to_correct")
def nothing_to_correct() -> str:
    return "The method gives no abundance to correct."


@worded("caution", "distinctiveness_unscored")
def distinctiveness_unscored(unscored: int, sightings: int) -> str:
    return (
        f"{counted(unscored, 'photographed sighting')} of {sightings:,} had no distinctiveness score. The share "
        "is wrong if marked animals were scored more often than plain ones, or less."
    )


@worded("caution", "all_marked")
def all_marked() -> str:
    return "Every scored animal is marked. If photos of plain animals were not kept, the total is too low."


@worded("caution", "share_of_both_sexes")
def share_of_both_sexes() -> str:
    return "The share that is marked is of both sexes, since the sex of a plain animal is not known."


@worded("caution", "few_examined")
def few_examined(examined: int) -> str:
    return f"The share that is marked rests on only {counted(examined, 'sighting')}."
