"""What a model family has to state."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from whaledesk.estimation._core.family.autodiff import Traced
from whaledesk.estimation._core.family.blocks import Block, Formulas, Layout
from whaledesk.estimation._core.types import Bools, Floats

Real = Mapping[str, Traced]
Links = dict[str, Floats]


@dataclass(frozen=True)
class Quantity:
    """Values by batch and label. Every model of a family has the same labels, so that they can be averaged."""

    labels: Sequence[str]
    values: Floats


@dataclass(frozen=True)
class Count:
    """Animals by part and occasion; `unseen` is by batch too, and NaN where there is no estimate.

    Parts of the same name are added up. `variance` is what is left when the parameters are known.
    """

    occasions: Sequence[int]
    parts: Sequence[str]
    seen: Floats
    unseen: Floats
    variance: Floats


def horvitz_thompson(occasions: Sequence[int], parts: Sequence[str], seen: Floats, detection: Floats) -> Count:
    """Each animal seen stands for 1/p."""
    each = np.where(seen > 0, 1 / detection, 1)
    return Count(occasions, parts, seen, seen * (each - 1), seen * each[0] * (each[0] - 1))


class Family(ABC):
    """One model of a family, laid over one set of histories. `real` has each block's values, by batch."""

    kind: str
    blocks: dict[str, Block]
    sample_size: int
    rugged = False  # whether the likelihood is known to have several peaks

    def __init__(self, layout: Layout, formulas: Formulas) -> None:
        self.layout, self.formulas = layout, formulas

    @abstractmethod
    def log_likelihood(self, real: Real) -> Traced: ...

    @abstractmethod
    def outcomes(self, real: Real) -> list[Traced]:
        """Log-chances of things that could have been seen: what leaves them all unchanged cannot be estimated."""

    @abstractmethod
    def count(self, real: Real) -> Count: ...

    def excess(self, real: Real) -> Floats | None:
        """By how much `count` overstates the animals present, judging by their histories; by batch, part and occasion.

        Its slopes give the covariance of the number seen with the estimates. None leaves that out, as MARK does.
        """
        return None

    def excess_by_cell(self, real: Real, name: str) -> Floats:
        """For detection p, the animals seen over p less those expected to be present is (1 - p) ∂lnL/∂p."""
        p = Traced(real[name].value)
        slope = self.log_likelihood({**real, name: p}).gradient(p)
        return np.nan_to_num((1 - p.value) * slope, posinf=0, neginf=0)

    def derived(self, real: Real) -> dict[str, Quantity]:
        return {}

    def reported(self) -> dict[str, tuple[str, Bools]]:
        """The real parameters that a user sees, each as a block and its cells."""
        return {name: (name, np.ones(block.design.cells.size, dtype=bool)) for name, block in self.blocks.items()}

    def transformed(self, real: Real) -> dict[str, Quantity]:
        """Real probabilities that are not simply the cells of a block."""
        return {}

    def inherit(self, links: Links) -> Links:
        """Another model's solution, with what it implies for the blocks that it lacks."""
        return links

    @cached_property
    def texts(self) -> dict[str, str]:
        return {name: formula.text for name, formula in self.formulas.items() if name in self.blocks}

    @property
    def name(self) -> str:
        return " ".join(f"{name}({text})" for name, text in self.texts.items())
