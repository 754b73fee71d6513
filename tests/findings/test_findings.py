import dataclasses
import json
import pickle
import zipfile
from pathlib import Path

import msgspec
import numpy as np
import pytest

from tests.helpers import query
from whaledesk.analysis.abundance.run import Run
from whaledesk.catalogue.storage.store import Catalogue
from whaledesk.estimation import chapman
from whaledesk.findings import Finding, Judged, verdict_of
from whaledesk.findings.finding import worded
from whaledesk.report import stored
from whaledesk.report.assembly import report_of
from whaledesk.report.documents.document import Bullets, Paragraph

TRANSIENTS = "11110 30;\n11000 25;\n01111 30;\n10010 4;\n10000 260;\n01000 250;\n00111 25;\n10001 12;\n00100 200;"


@worded("caution", "late_start", "statistician")
def late_start(days, seasons, place, share=1.0):
    return f"Surveys of {place} began {days} days late."


def test_a_finding_keeps_the_numbers_of_its_sentence_as_plain_values():
    found = late_start(np.int64(12), [2015, np.int64(2016)], "Reef", share=float("nan"))
    numbers = {"days": 12, "seasons": (2015, 2016)}
    assert found == Finding("late_start", "caution", "Surveys of Reef began 12 days late.", "statistician", numbers)
    assert msgspec.json.decode(msgspec.json.encode(found), type=Finding) == found
    with pytest.raises(dataclasses.FrozenInstanceError):
        found.kind = "other"


def test_the_gravest_findings_are_the_reasons():
    note, caution, refusal = (Finding("k", each, each) for each in ("note", "caution", "insufficient"))
    for findings, verdict, reasons, warnings in (
        ((note,), "sound", (), ("note",)),
        ((note, caution), "caution", ("caution",), ("note",)),
        ((note, caution, refusal), "insufficient", ("insufficient",), ("caution", "note")),
    ):
        judged = Judged(findings=findings)
        assert (verdict_of(findings), judged.reasons, judged.warnings) == (verdict, reasons, warnings)
    assert dataclasses.replace(judged, findings=()).reasons == ()


def test_the_library_still_gives_plain_sentences():
    found = chapman(50, 60, 5)
    assert [(each.kind, each.numbers["matches"]) for each in found.findings] == [("few_matches", 5)]
    assert (type(found.warnings), [type(each) for each in found.warnings]) == (tuple, [str])
    assert json.loads(json.dumps(dataclasses.asdict(found)))["warnings"] == [found.findings[0].text]
    assert {pickle.loads(pickle.dumps(found))} == {found}


@pytest.mark.parametrize(
    ("words", "kind"),
    [
        ("gof {}", "unequal_detection"),
        ("fit cjs {} --phi time --p time --bootstrap 0", "confounded"),
        ("fit cjs {} --p trap", "transience"),
        ("fit popan {} --bootstrap 100", "option_unused"),
        ("fit closed {} --fix p=0.2", "assumed_values"),
        ("fit pradel {}", "transience"),
        ("fit robust {} --secondary 2,3 --emigration none", "few_occasions"),
        ("chapman {}", "assumptions_untested"),
        ("chapman --n1 50 --n2 60 --m 5", "few_matches"),
        ("multisite {} --sites A,B,C,D,E --max-n 2000", "assumptions_untested"),
        ("unmarked {} --method chapman --marked 0.5", "share_taken_as_exact"),
        ("unmarked --abundance 200 --se 20 --marked 20/30", "few_examined"),
        ("report {} -o {}.html --bootstrap 0 --method grove", "trap_response"),
        ("report {} -o {}.html --bootstrap 0", "few_occasions"),
    ],
)
def test_every_sentence_of_a_command_is_a_finding(cli, write, words, kind):
    path = str(write(TRANSIENTS, "a.inp"))
    found = cli.json(*(word.replace("{}", path) for word in words.split()))
    assert all(set(each) == {"kind", "severity", "text"} for each in found["findings"])
    assert [each["text"] for each in found["findings"]] == found["warnings"]
    assert set(found.get("reasons", ())) <= set(found["warnings"])
    assert kind in {each["kind"] for each in found["findings"]}


def test_a_run_stored_as_sentences_is_laid_out_as_it_was(tmp_path):
    with zipfile.ZipFile(Path(__file__).parents[1] / "formats" / "0001.zip") as file:
        file.extractall(tmp_path)
    catalogue = Catalogue(tmp_path / "Simulated")
    (id, content), *_ = query(catalogue, "SELECT id, content FROM run WHERE kind = 'abundance'")
    plain = json.loads(content)
    (run,) = stored.load(catalogue, id)
    assert (list(run.reasons), list(run.warnings)) == (plain["reasons"], plain["warnings"])

    missed = "Many animals are seen once and never again, and so on."
    technical = ["In phi(1) p(time), p[2012] reached a boundary.", "3 of 100 bootstrap replicates did not converge."]
    plain |= {"verdict": "caution", "reasons": ["A reason."], "warnings": [missed, "For everyone.", *technical]}
    run = msgspec.json.decode(json.dumps(plain), type=Run)
    blocks = report_of([run]).blocks
    paragraphs = {each.lead: each.text for each in blocks if isinstance(each, Paragraph)}
    assert (paragraphs["Warnings from the fits."], Bullets(["For everyone."]) in blocks) == (" ".join(technical), True)
    assert paragraphs["How sure."].endswith(missed)
    assert [each.severity for each in run.findings] == ["caution", *["note"] * 4]
    assert msgspec.json.decode(run.to_json(), type=Run) == run
