"""Capture-recapture estimation: arrays in, frozen results out.

This package is a public library; docs/library.md shows how to call it. It reads no file and
loads neither the database nor Qt.
"""

from whaledesk.estimation._core.comparison import Rank, rank_models
from whaledesk.estimation._core.family.closed_part import pool_sessions
from whaledesk.estimation._core.family.results import ModelAverage, ModelFit, Numbers, average_fits
from whaledesk.estimation._core.histories import CaptureHistories
from whaledesk.estimation._core.parameters import Parameter
from whaledesk.estimation._core.state_histories import StateHistories
from whaledesk.estimation._core.types import Estimate, EstimationError
from whaledesk.estimation._fit_tests.cjs import ChiSquare, Component, GoodnessOfFit, goodness_of_fit
from whaledesk.estimation._fit_tests.closure_and_memory import SignedTest, closure_test, memory_test
from whaledesk.estimation._fit_tests.heterogeneity import Association, Heterogeneity
from whaledesk.estimation._models.catalogue_size import CatalogueSize, catalogue_size
from whaledesk.estimation._models.chao import chao_bound
from whaledesk.estimation._models.chapman import (
    Chapman,
    DoubleMarks,
    FalseNegatives,
    chapman,
    double_marks,
    false_negative_rate,
)
from whaledesk.estimation._models.cjs.abundance import Abundance, BootstrapCounts, estimate_abundance
from whaledesk.estimation._models.cjs.by_history import cjs_log_probabilities
from whaledesk.estimation._models.cjs.effort import standardised_effort
from whaledesk.estimation._models.cjs.fitting import CJSFit, fit_cjs, fit_cjs_models, standard_models
from whaledesk.estimation._models.cjs.trend import FASTEST_GROWTH, Trend, fit_trend
from whaledesk.estimation._models.closed import CLOSED_MODELS, fit_closed, fit_closed_models
from whaledesk.estimation._models.jolly_seber.fitting import JollySeberFit, fit_jolly_seber
from whaledesk.estimation._models.jolly_seber.results import Change, Changes, Population
from whaledesk.estimation._models.migration.fitting import Migration, estimate_migration
from whaledesk.estimation._models.multisite.fitting import (
    Multisite,
    MultisiteEffect,
    MultisiteModel,
    MultisiteSensitivity,
    estimate_multisite,
)
from whaledesk.estimation._models.multisite.posterior import MonteCarlo, MultisitePriors
from whaledesk.estimation._models.multistate import fit_multistate, fit_multistate_models
from whaledesk.estimation._models.popan.fitting import (
    POPANAverage,
    POPANFit,
    average_popan,
    fit_popan,
    fit_popan_models,
)
from whaledesk.estimation._models.popan.population import POPANPopulation
from whaledesk.estimation._models.pradel import fit_pradel, fit_pradel_models
from whaledesk.estimation._models.removal import minimum_population, potential_removal
from whaledesk.estimation._models.robust import fit_robust, fit_robust_models
from whaledesk.estimation._models.unequal_detection import fit_unequal_detection, fit_unequal_detection_models
from whaledesk.estimation._models.unmarked import include_unmarked, marked_share
from whaledesk.findings import Finding

__all__ = [
    "CLOSED_MODELS",
    "FASTEST_GROWTH",
    "Abundance",
    "Association",
    "BootstrapCounts",
    "CJSFit",
    "CaptureHistories",
    "CatalogueSize",
    "Change",
    "Changes",
    "Chapman",
    "ChiSquare",
    "Component",
    "DoubleMarks",
    "Estimate",
    "EstimationError",
    "FalseNegatives",
    "Finding",
    "GoodnessOfFit",
    "Heterogeneity",
    "JollySeberFit",
    "Migration",
    "ModelAverage",
    "ModelFit",
    "MonteCarlo",
    "Multisite",
    "MultisiteEffect",
    "MultisiteModel",
    "MultisitePriors",
    "MultisiteSensitivity",
    "Numbers",
    "POPANAverage",
    "POPANFit",
    "POPANPopulation",
    "Parameter",
    "Population",
    "Rank",
    "SignedTest",
    "StateHistories",
    "Trend",
    "average_fits",
    "average_popan",
    "catalogue_size",
    "chao_bound",
    "chapman",
    "cjs_log_probabilities",
    "closure_test",
    "double_marks",
    "estimate_abundance",
    "estimate_migration",
    "estimate_multisite",
    "false_negative_rate",
    "fit_cjs",
    "fit_cjs_models",
    "fit_closed",
    "fit_closed_models",
    "fit_jolly_seber",
    "fit_multistate",
    "fit_multistate_models",
    "fit_popan",
    "fit_popan_models",
    "fit_pradel",
    "fit_pradel_models",
    "fit_robust",
    "fit_robust_models",
    "fit_trend",
    "fit_unequal_detection",
    "fit_unequal_detection_models",
    "goodness_of_fit",
    "include_unmarked",
    "marked_share",
    "memory_test",
    "minimum_population",
    "pool_sessions",
    "potential_removal",
    "rank_models",
    "standard_models",
    "standardised_effort",
]
