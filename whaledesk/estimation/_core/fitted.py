"""What every fitted model has, whether it was solved from the m-array or history by history."""

from collections.abc import Mapping
from dataclasses import dataclass

from whaledesk.estimation._core.parameters import Parameter
from whaledesk.findings import Warned

FEW_RESIGHTINGS = 10


@dataclass(frozen=True)
class FittedModel(Warned):
    """`parameters` counts those that can be estimated. `real` and `coefficients` are by the name of a parameter."""

    neg2lnl: float
    parameters: int
    sample_size: int
    aicc: float | None
    converged: bool
    c_hat: float
    real: Mapping[str, tuple[Parameter, ...]]
    coefficients: Mapping[str, tuple[Parameter, ...]]
