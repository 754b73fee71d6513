"""A method that whaledesk has never heard of needs only its entry in the registry."""

from dataclasses import dataclass

import pytest

from tests import sheets
from tests.helpers import import_file, pdf_text, query
from tests.ui.test_method_panels import run
from whaledesk._progress import silent
from whaledesk._tables import Table
from whaledesk.analysis.methods.declaration import Method
from whaledesk.analysis.methods.outcome import judged
from whaledesk.analysis.options.option import asked
from whaledesk.analysis.options.questions import Choice, Decimal
from whaledesk.analysis.selection.sources import load_study
from whaledesk.cli import main
from whaledesk.estimation import Estimate
from whaledesk.findings.finding import worded
from whaledesk.report import registry, stored
from whaledesk.report.accounts.common import Entry, Telling, Titled

# Three whales in 2020 and five in 2021.
SHEET = sheets.sheet(
    [(f"W{n}", f"{year}-07-01") for year, seen in ((2020, 3), (2021, 5)) for n in range(seen)], "id,date"
)


@dataclass(frozen=True)
class Options:
    chance: float = asked(Decimal(label="Chance", flag="chance", default=0.5, help="That of being seen."))
    end: str = asked(Choice(label="End", flag="end", default="last", choices={"Last": "last", "First": "first"}))


@dataclass(frozen=True)
class Result:
    season: int
    seen: int
    size: Estimate


@worded("caution", "guessed_chance")
def guessed(chance):
    return f"The chance of {chance:g} is a guess."


def analyse(request, options, progress=silent):
    study, at = load_study(request), -1 if options.end == "last" else 0
    seen = int(study.histories.seen_by_occasion[at])
    size = Estimate(seen / options.chance, 1.0, seen / options.chance - 2, seen / options.chance + 2)
    result = Result(study.histories.occasions[at], seen, size)
    return judged("guess", study.provenance, options, result, [guessed(options.chance)])


def tell(outcome, result):
    table = Table("The count behind the guess.", ["Season", "Seen"], "lr", [[str(result.season), str(result.seen)]])
    answer = (f"Perhaps {result.size.estimate:.0f} whales", "It is the count over the chance.")
    return Telling([result.season], answer, {"Count": [Titled("Count", table)]}, ["A chance was assumed."])


METHOD = Method(
    kind="guess",
    title="Count over a guess",
    options=Options,
    result=Result,
    analyse=analyse,
    abundance=lambda result: [(result.season, result.size)],
)


@pytest.fixture(autouse=True)
def registered(monkeypatch):
    entries = [*registry.under_fit(), Entry(METHOD, tell)]
    monkeypatch.setattr(registry, "under_fit", lambda: entries)


def test_it_is_a_command(cli, write, capsys):
    sheet = write(SHEET)
    found = cli.json("fit", "guess", sheet)
    assert (found["seen"], found["abundance"][0]["estimate"], found["verdict"]) == (5, 10, "caution")
    assert found["findings"] == [{"kind": "guessed_chance", "severity": "caution", "text": found["warnings"][0]}]
    found = cli.json("fit", "guess", sheet, "--chance", 0.1, "--end", "first", "--marked", "0.5+-0.01")
    assert (found["size"]["estimate"], found["total_abundance"][0]["estimate"]) == (30, 60)
    assert "The count behind the guess." in cli.text("fit", "guess", sheet)
    assert cli.json("unmarked", sheet, "--method", "guess", "--marked", "0.25")["total"]["estimate"] == 40

    assert "no use for --phi" in cli.refusal("fit", "guess", sheet, "--phi", "time")
    assert "or use fit guess" in cli.refusal("fit", "closed", sheet, "--chance", 0.1)
    for words, status, said in ((["--end", "middle"], 2, "Use last or first"), (["--help"], 0, "The default is 0.5.")):
        with pytest.raises(SystemExit) as stop:
            main(["fit", "guess", str(sheet), *words])
        assert (stop.value.code, said in " ".join("".join(capsys.readouterr()).split())) == (status, True)


def test_it_is_in_the_window_in_stored_runs_and_in_reports(user, catalogue, write):
    import_file(catalogue, write(SHEET))
    user.open(catalogue)
    analysis = user.go("Analysis")
    widgets = analysis.form.fields["guess"].widgets
    assert not widgets["Chance"].isVisible()
    user.choose(analysis.form.method, "Count over a guess")
    user.type(widgets["Chance"], "0.25")
    user.choose(widgets["End"], "First")
    outcome = run(user, analysis)
    assert (analysis.results.headline.text(), outcome.options) == ("Perhaps 12 whales", Options(0.25, "first"))

    ((id, kind),) = query(catalogue, "SELECT id, kind FROM run")
    (kept,) = stored.load(catalogue, id)
    assert (kind, kept.result, kept.findings) == ("guess", Result(2020, 3, Estimate(12, 1, 10, 14)), (guessed(0.25),))
    user.click("Make its report")
    text = pdf_text(user.window.workspaces.workspace("Reports").file)
    assert all(words in text for words in ("Count over a guess", "Perhaps 12 whales", "0.25 is a guess", "was assumed"))
