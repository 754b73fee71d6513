"""What a method states about itself."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Generic, Protocol, TypeVar

import msgspec

from whaledesk._progress import Progress
from whaledesk.analysis.abundance.settings import Settings
from whaledesk.analysis.methods.outcome import O, Outcome, R
from whaledesk.analysis.options.option import Option, form_of
from whaledesk.analysis.selection.sources import Request
from whaledesk.estimation import Estimate

# Numbers of animals by occasion, with the one that the method leads with last. None stands for the whole study.
Abundances = Sequence[tuple[int | None, Estimate]]

_Options = TypeVar("_Options")


class Analyse(Protocol[_Options, R]):
    def __call__(self, request: Request, options: _Options, progress: Progress = ...) -> Outcome[_Options, R]: ...


@dataclass(frozen=True, kw_only=True)
class Outline(Generic[O]):
    """Enough to ask for an analysis. `kind` is stored with each run, so it can never change.

    The last three say which parts of a selection apply. A method that names its own areas has no use for `regions`.
    """

    kind: str
    title: str
    options: type[O]
    effort: bool = True
    regions: bool = True
    occasions: bool = True

    @property
    def form(self) -> Option[O]:
        return form_of(self.options)

    @property
    def counts_animals(self) -> bool:
        """Whether it can be scaled up for the animals too plain to identify."""
        return True


@dataclass(frozen=True, kw_only=True)
class Method(Outline[O], Generic[O, R]):
    """`options` and `result` are frozen dataclasses. `command` is its name on the command line, if not its `kind`."""

    result: type[R]
    analyse: Analyse[O, R]
    abundance: Callable[[R], Abundances] | None = None
    command: str = ""

    @property
    def name(self) -> str:
        return self.command or self.kind

    @property
    def counts_animals(self) -> bool:
        return self.abundance is not None

    def decode(self, content: str | msgspec.Raw) -> Outcome[O, R]:
        return msgspec.json.decode(content, type=Outcome[self.options, self.result])  # type: ignore[name-defined]


# Give such a method only the options that its own form made, and only its own results.
AnyMethod = Method[object, object]

ABUNDANCE = Outline(kind="abundance", title="Abundance and trend", options=Settings)
