"""The usual analysis beside published estimates of real populations."""

import pandas as pd
import pytest

from tests.analysis.abundance.test_whales_that_differ import fitted, kinds
from tests.shared_data import BERMUDA_SHEET, POPULATIONS, REFERENCE, needs_shared
from whaledesk.analysis.abundance.estimating import analyse
from whaledesk.analysis.abundance.settings import Settings
from whaledesk.analysis.selection.seasons import SeasonRule
from whaledesk.analysis.selection.selection import Selection
from whaledesk.analysis.selection.sources import Request, load_observations, load_study
from whaledesk.report.abundance import answer

pytestmark = needs_shared
FEEDING_GROUP = ("NCA", "SOR", "OR", "GH+", "NWA", "SJF", "SVI", "WVI", "NBC")


def test_right_whales_follow_noaa_and_their_fall_is_told():
    run = fitted(load_observations(Request(POPULATIONS / "right_whales" / "histories.csv")))[0]
    published = pd.read_csv(POPULATIONS / "right_whales" / "published.csv", index_col="Year")["Median"]
    found = {season: total.estimate for season, total in run.totals if season >= 2000}
    assert found == pytest.approx(published.loc[2000:2022].to_dict(), rel=0.04)
    assert all(total.lower >= run.known_alive[season - 1990] for season, total in run.totals)
    assert run.changes.since_peak.size.estimate == pytest.approx(published[2022] / published[2011] - 1, abs=0.02)
    assert answer.trend(run).startswith("Numbers fell by")
    assert "from 2017 to 2018 it was only" in answer.survival(run)
    assert "catalogue_lags" in kinds(run)


@pytest.mark.parametrize(("last", "proved"), [(2006, 203), (2011, 216)])
def test_five_seasons_of_gray_whales_leave_room_for_those_that_later_records_prove(write, last, proved):
    frame = pd.read_csv(POPULATIONS / "gray_whales" / "sightings.txt", sep="\t").dropna(subset="Date")
    path = write(frame.loc[frame["Sreg"].isin(FEEDING_GROUP), ["ID", "Date"]].to_csv(index=False))
    run = fitted(load_observations(Request(path)), Selection(SeasonRule(6, 11), seasons=(last - 4, last)))[0]
    assert run.totals[-1][1].upper > proved
    assert run.verdict == "caution"


def test_the_orcas_lead_with_their_last_good_season():
    run = fitted(load_observations(Request(POPULATIONS / "arctic_orcas" / "histories.csv")))[0]
    assert (run.totals[-1][0], run.grounds[0].kind) == (2020, "latest_too_thin")


def test_bermudas_growing_effort_is_not_a_growing_population():
    run = fitted(load_observations(Request(BERMUDA_SHEET)))[0]
    assert run.totals[-1][0] == 2017
    assert "no clear rise or fall" in answer.trend(run)


def test_bermudas_plain_histories_get_a_number_whose_lower_limit_is_to_be_relied_on():
    run = analyse(load_study(Request(REFERENCE / "bermuda_2010_2017" / "histories.inp")), Settings(bootstrap=0))
    assert (run.method, run.totals[-1][0]) == ("jolly_seber", 8)
    assert any("Rely on the lower limit" in reason for reason in run.reasons)
