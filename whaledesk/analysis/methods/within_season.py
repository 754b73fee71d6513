"""What the options of the closed population and the robust design have in common."""

from typing import Literal

from whaledesk.analysis.options.models import Formula
from whaledesk.analysis.options.questions import Choice, Text, for_sightings

Likelihood = Literal["full", "huggins"]

FEWEST_FOR_MIXTURE = 4  # occasions
TERMS = "c for a change after the first sighting, mixture for two classes of animal"
RECAPTURE = Formula("c", "Recapture apart from first capture", default="the same as p")
LIKELIHOOD = Choice[Likelihood](
    label="Likelihood",
    flag="likelihood",
    default="full",
    choices={"Full": "full", "Huggins": "huggins"},
    help="Both give much the same answer. Only Huggins's allows covariates of the animals.",
)


def surveys_by(help: str, **more: str) -> Choice[str]:
    choices = {"Automatic": "", "Day": "days", "Week": "weeks", "Month": "months", **more}
    return Choice(label="Surveys by", default="", choices=choices, help=help, when=for_sightings)


def secondary_flag(also: str) -> Text[str]:
    meaning = f"Days, weeks or months within a season; left out, it is chosen from the dates. {also}"
    return Text(flag="secondary", default="", read=str, metavar="RULE", help=meaning)
