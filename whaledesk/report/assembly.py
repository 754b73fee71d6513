"""One document from one stored run or several."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace

from whaledesk._words import listed
from whaledesk.analysis.abundance.run import Run
from whaledesk.analysis.methods.outcome import AnyOutcome
from whaledesk.figures.chart import Chart, FlowMap
from whaledesk.report.abundance import answer
from whaledesk.report.abundance.sections import SIMULATED, abundance_report, footer
from whaledesk.report.accounts.common import Exhibit, Titled
from whaledesk.report.documents.document import (
    Answer,
    Block,
    Bullets,
    Chapter,
    Document,
    Figure,
    Heading,
    Notice,
    Paragraph,
)
from whaledesk.report.documents.letterhead import Letterhead
from whaledesk.report.registry import account_of
from whaledesk.report.stored import Part

_MOST_PANELS = 6
_PLAIN = Letterhead()


def report_of(parts: Sequence[Part], letterhead: Letterhead = _PLAIN) -> Document:
    return replace(_joined(parts, letterhead), organisation=letterhead.organisation, logo=letterhead.logo)


def _joined(parts: Sequence[Part], letterhead: Letterhead) -> Document:
    documents = [abundance_report(part, letterhead) if isinstance(part, Run) else _report(part) for part in parts]
    if len(documents) == 1:
        return documents[0]
    contents: list[Block] = [SIMULATED] if any(part.provenance.truth for part in parts) else []
    for part, each in zip(parts, documents, strict=True):
        said = next(block for block in each.blocks if isinstance(block, Answer))
        verdict = f" Verdict: {answer.VERDICTS[part.verdict].lower()}." if part.verdict else ""
        contents += [Heading(each.title), Paragraph(each.subtitle), Paragraph(said.text + verdict, f"{said.headline}.")]
    chapters = [[Chapter(each.title, each.subtitle), *each.blocks] for each in documents]
    sources = listed(dict.fromkeys(part.provenance.source for part in parts))
    return Document("Report", sources, documents[0].footer, [*contents, *itertools.chain(*chapters)])


def _report(outcome: AnyOutcome) -> Document:
    account, provenance = account_of(outcome), outcome.provenance
    blocks: list[Block] = [SIMULATED] if provenance.truth else []
    blocks.append(Answer(account.headline, account.answer))
    if outcome.verdict == "caution":
        blocks.append(Notice("caution", f"Verdict: {answer.VERDICTS['caution'].lower()}", outcome.reasons))
    for name, exhibits in account.pages.items():
        blocks += [Heading(name), *_blocks(exhibits)]
    if outcome.warnings:
        blocks += [Heading("Warnings"), Bullets(outcome.warnings)]
    versions = listed(f"{name} {version}" for name, version in outcome.versions.items())
    blocks += [Heading("Methods"), *account.method, Paragraph(f"Computed with {versions}.")]
    if account.references:
        blocks += [Heading("References"), Bullets(account.references)]
    subtitle = " · ".join(dict.fromkeys([provenance.source, account.scope])) if provenance.selection else account.scope
    return Document(account.name, subtitle, footer(outcome), blocks)


def _blocks(exhibits: Sequence[Exhibit]) -> Iterator[Block]:
    charts = [each for each in exhibits if isinstance(each, Chart)]
    if len(charts) > 3:
        for start in range(0, len(charts), _MOST_PANELS):
            panels = charts[start : start + _MOST_PANELS]
            yield Figure(" ".join(dict.fromkeys(panel.caption for panel in panels)), panels, 170)
    for each in exhibits:
        if isinstance(each, Titled):
            yield from [each.table] * each.printed
        elif isinstance(each, FlowMap):
            yield Figure(each.caption, [each], 380)
        elif isinstance(each, Paragraph):
            yield each
        elif len(charts) <= 3:
            yield Figure(each.caption, [each], 220)
