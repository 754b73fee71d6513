"""What a run holds beside its models. These are stored as JSON, so a new field needs a default."""

from dataclasses import dataclass, field

from whaledesk.analysis.selection.inputs import Inputs
from whaledesk.estimation import Chapman, Estimate, Multisite

# The topics and the methods of an `Alternative`.
QUALITY, FEATURE, SEASON, METHOD, MATCHES = "Photo quality", "Feature", "Season", "Method", "Undecided matches"
MISSED = "Missed matches"
GROVE = "grove"
BEST, NO_TRANSIENTS, POPAN, CHAPMAN = "best", "no transients", "popan", "chapman"


@dataclass(frozen=True)
class Closed:
    """`models` are the formulas of detection that were averaged, each with its weight."""

    surveys: int
    resightings: int
    models: tuple[tuple[str, float], ...]


@dataclass(frozen=True)
class Fallback:
    """The estimate from too few occasions for an open model, by one of three methods."""

    occasion: int
    estimate: Estimate
    chapman: Chapman | None = None
    multisite: Multisite | None = None
    closed: Closed | None = None


@dataclass(frozen=True)
class Alternative:
    """The headline estimate after one other choice: of `inputs`, of `method`, or of an `error_rate`.

    `occasion` is the headline's season as those inputs name it. With none of them, the choice changed nothing.
    """

    topic: str
    change: str
    occasion: int
    inputs: Inputs | None = None
    method: str = ""
    estimate: Estimate = field(default_factory=Estimate)
    error_rate: float | None = None


@dataclass(frozen=True)
class Undecided:
    """A match that nobody has settled, and how far apart its two outcomes put the headline estimate.

    `own` and `other` are the histories that it would join, and `counted` says that `own` is among the run's already.
    With no `review`, it is a doubtful ID from a sheet.
    """

    sighting: int
    review: int | None
    title: str
    occasion: int
    own: str
    other: str
    counted: bool = False
    swing: float | None = None


@dataclass(frozen=True)
class Plan:
    """For each multiple of recent effort: the animals identified next season, and the estimate's CV.

    `days` is recent effort a season, where it is known, and `yearly_cv` is the precision that it gives.
    """

    multiples: tuple[float, ...]
    identified: tuple[float, ...]
    cvs: tuple[float, ...]
    days: float | None
    yearly_cv: float


@dataclass(frozen=True)
class Places:
    """Where the whales were seen, as longitude and latitude, thinned to what a printed map can show."""

    points: tuple[tuple[float, float], ...]
    sightings: int
    outlines: dict[str, tuple[tuple[float, float], ...]]
