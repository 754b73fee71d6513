import numpy as np
import pytest

from tests.helpers import query
from whaledesk._errors import WhaledeskError
from whaledesk._simulation import simulate_population
from whaledesk.analysis.abundance.estimating import analyse
from whaledesk.analysis.abundance.settings import Settings
from whaledesk.analysis.selection.selection import Selection
from whaledesk.analysis.selection.sources import Request, load_study
from whaledesk.analysis.selection.study import Provenance, Study
from whaledesk.catalogue.records import whales
from whaledesk.demo import open_demo
from whaledesk.demo.population import simulate
from whaledesk.estimation import CaptureHistories, fit_cjs
from whaledesk.report import stored

QUICK = Settings(bootstrap=100, method="grove")


def of_histories(data, settings=QUICK):
    return analyse(Study(data, Provenance("simulated")), settings)


def test_the_demos_known_population_is_recovered(demo):
    run = analyse(load_study(Request(demo.folder)), Settings(method="grove"))
    truth = run.provenance.truth
    assert (len(run.models), run.inputs.individuals, str(run.provenance.selection.months)) == (
        15,
        900,
        "December to May",
    )
    assert sum(total.lower <= truth[season] <= total.upper for season, total in run.totals) >= 8
    assert "transient" in run.models[0].phi
    assert run.abundance.survival.lower < 0.96 < run.abundance.survival.upper


def test_a_stored_run_comes_back_whole_and_can_be_repeated(demo):
    run = analyse(
        load_study(Request(demo.folder, Selection(by_sex=True))), Settings((("transient+sex", "effort"),), bootstrap=50)
    )
    (kept,) = stored.load(demo, stored.store(demo, run))
    assert kept == run
    inputs = kept.inputs
    data = CaptureHistories.from_strings(
        inputs.histories,
        inputs.counts,
        groups=inputs.groups,
        occasion_covariates={"effort": kept.provenance.effort.values},
    )
    assert fit_cjs(data, "transient+sex", "effort").neg2lnl == pytest.approx(kept.models[0].neg2lnl)
    assert any("known sex" in reason for reason in kept.reasons)


@pytest.mark.parametrize(
    ("histories", "reason"),
    [
        ({"11": 2, "10": 30, "01": 30}, "only 2 animals in common"),
        ({"11": 20, "10": 30}, "At least 50 were present"),
        ({"1": 30}, "only 1 occasion"),
        ({"100": 40, "010": 30, "001": 30}, "No whale was seen in more than one"),
        ({"101": 2, "110": 3, "100": 90, "010": 80, "001": 70}, "only 5 times"),
        ({"1100": 5, "0110": 5, "0011": 5, "1000": 90, "0100": 80, "0010": 70}, "No whale was missed"),
    ],
)
def test_thin_data_get_the_reason_and_no_number(histories, reason):
    run = of_histories(CaptureHistories.from_strings(list(histories), list(histories.values())))
    assert (run.verdict, run.totals) == ("insufficient", [])
    assert reason in run.reasons[0]


def test_unequal_catchability_earns_a_caution():
    rng = np.random.default_rng(1)
    population = simulate_population(rng, 9, 500, 0, 0.95)
    run = of_histories(
        CaptureHistories.from_matrix(population.observe(rng.choice([0.1, 0.7], (len(population.present), 1)), rng))
    )
    assert run.verdict == "caution"
    assert any("easier to see" in reason for reason in run.reasons)
    assert run.c_hat == run.gof.c_hat_transients > 1
    assert [model.qaicc for model in run.models] == sorted(model.qaicc for model in run.models)


@pytest.mark.parametrize("seed", range(8))
def test_sparse_data_never_give_an_unbounded_number(seed):
    rng = np.random.default_rng(seed)
    run = of_histories(CaptureHistories.from_matrix(simulate_population(rng, 5, 150, 60, 0.9).observe(0.1, rng)))
    assert run.verdict != "sound"
    assert all(total.upper <= 10 * total.lower for _, total in run.totals)


def test_the_demo_is_seeded_sized_and_uneven():
    made = simulate(200, 3)
    assert made == simulate(200, 3) != simulate(200, 4)
    assert len({record.whale for record in made.sightings}) == 200
    assert {record.date for record in made.sightings} <= {survey.date for survey in made.surveys}
    assert all(made.residents[season] < total for season, total in made.abundance.items())


def test_the_demo_never_replaces_anyones_work(catalogue, demo):
    whales.add_whale(catalogue, "A")
    with pytest.raises(WhaledeskError, match="of your own"):
        open_demo(catalogue.folder)
    whales.add_whale(demo, "Mine")
    assert query(open_demo(demo.folder), "SELECT count(*) FROM whale") == [(901,)]
    with pytest.raises(WhaledeskError, match="other settings"):
        open_demo(demo.folder, whales=50)


def steady(seed, detection, **options):
    rng = np.random.default_rng(seed)
    return simulate_population(rng, len(detection), 800, 0, 0.95, **options).observe(detection, rng)


def test_a_study_that_starts_slowly_is_not_read_as_a_rising_population():
    run = of_histories(CaptureHistories.from_matrix(steady(1, [0.004, 0.01, 0.025, 0.06, 0.2, 0.2, 0.2, 0.2, 0.2])))
    assert run.abundance.trend.direction == 0
    assert all(total.lower < 900 and total.upper > 700 for _, total in run.totals)
    assert any("No abundance is given for occasions 2, 3" in warning for warning in run.warnings)


def test_a_season_that_has_not_been_matched_gets_no_number():
    seen = steady(1, [0.25] * 7)
    strangers = np.tile(np.arange(7) == 6, (seen[:, 6].sum(), 1))
    run = of_histories(CaptureHistories.from_matrix(np.vstack([seen * (np.arange(7) < 6), strangers])))
    assert (run.verdict, run.totals[-1][0]) == ("caution", 6)
    assert "No whale seen in 7 had been seen before" in run.reasons[0]
    assert run.abundance.survival.estimate > 0.88


def test_the_yearly_change_is_a_true_rate():
    rng = np.random.default_rng(2)
    seen = simulate_population(rng, 9, 20_000, 0, 0.75, growth=-0.2).observe(0.4, rng)
    assert of_histories(CaptureHistories.from_matrix(seen)).abundance.trend.growth.estimate == pytest.approx(
        -0.2, abs=0.005
    )


def test_an_assumed_value_earns_a_caution():
    run = of_histories(CaptureHistories.from_matrix(steady(1, [0.25] * 6)), Settings(fixed={"phi": 0.5}, bootstrap=0))
    assert "assumes phi = 0.5" in run.reasons[-1]
