import pytest

from tests import sheets
from tests.shared_data import REFERENCE, needs_shared
from whaledesk.cli import main


def test_chapman_from_counts_and_from_a_sheet(cli, write):
    counts = ("--n1", 39, "--n2", 49, "--m", 8, "--s1", 44, "--s2", 61)
    path = write(sheets.sheet(sheets.two_samples("left-dorsal", 39, 44, 49, 61, 8), "id,date,feature"))
    for source in (counts, [path]):
        found = cli.json("chapman", *source, "--error-rate", 0.138)
        assert found["abundance"] == pytest.approx({"estimate": 182, "se": 41.57, "lower": 117, "upper": 283}, abs=0.6)
        assert "221 (136 to 361)" in cli.text("chapman", *source)
    assert "no upper limit" in cli.refusal("chapman", "--n1", 5, "--n2", 5, "--m", 0)
    assert "from 2002 and 2003" in cli.refusal("chapman", path, "--pair", "2002,2004")
    for wrong in (["--n1", "5"], [str(path), "--m", "2"]):
        with pytest.raises(SystemExit, match="2"):
            main(["chapman", *wrong])


def test_multisite_from_a_sheet_and_a_mark_file(cli, write):
    path, sites = write(sheets.sheet(sheets.irish_sites([2014, 2021]))), ("--sites", "West,South,North", "--max-n", 120)
    none, found = cli.json("multisite", path, *sites)["abundance"]
    # The figure of an independent trial with the same priors.
    assert (none["estimate"], found["occasion"], found["estimate"]) == (None, 2021, pytest.approx(71, abs=2))
    mark = write("110 5;\n101 1;\n100 14;\n010 15;\n001 1;", "sites.inp")
    assert cli.json("multisite", mark, *sites)["abundance"][0]["estimate"] == found["estimate"]
    assert "credible interval" in cli.text("multisite", path, *sites)
    assert 'no region "East"' in cli.refusal("multisite", path, "--sites", "West,East")
    assert "36 whales seen in 2021" in cli.refusal("multisite", path, "--sites", "West,South,North", "--max-n", 30)


def test_joness_pooled_counts(cli, write):
    rows = []
    for origin, whales, west, east in (("A", 3541, 1168, 78), ("B", 312, 15, 47), ("C", 212, 0, 39)):
        rows += [(f"{origin}{n}", "2001-08-01", origin) for n in range(whales)]
        rows += [(f"{origin}{n}", "2002-02-01", "X" if n < west else "Y") for n in range(west + east)]
    path, ends = write(sheets.sheet(rows)), ("--from", "A,B,C", "--to", "X,Y")
    found = cli.json("migration", path, *ends, "--lump", 2)
    assert [row["X"]["estimate"] for row in found["transitions"].values()] == pytest.approx([0.876, 0.129, 0], abs=1e-3)
    assert (found["shared"]["B"]["Y"], found["back"]["identified"]) == (47, False)
    assert "From A, 88 % go to X" in cli.text("migration", path, *ends, "--lump", 2)
    assert "Lump more years" in cli.refusal("migration", path, *ends)
    assert "two origins" in cli.refusal("migration", path, "--from", "A", "--to", "X,Y", "--lump", 2)


def test_popan_gives_no_number_from_too_little(cli, write):
    found = cli.json("fit", "popan", write("id,date\nA,2014\nB,2015\nA,2016\nC,2016"))
    assert {each["estimate"] for each in [found["superpopulation"], *found["abundance"]]} == {None}
    assert "only 1 time" in " ".join(found["warnings"])


@needs_shared
def test_popan_totals_its_groups(cli):
    dipper = REFERENCE / "dipper" / "histories.inp"
    found = cli.json("fit", "popan", dipper, "--groups", "sex=Female,Male", "--bootstrap", 0)
    total = sum(group["superpopulation"]["estimate"] for group in found["groups"].values())
    assert found["superpopulation"]["estimate"] == pytest.approx(total)
    assert ([each["occasion"] for each in found["abundance"]], len(found["real"]["pent"])) == ([*range(1, 8)], 6)
    assert "Super-population, Female" in cli.text("fit", "popan", dipper, "--groups", "sex=Female,Male")
    assert "use fit popan" in cli.refusal("fit", "cjs", dipper, "--pent", "1")
