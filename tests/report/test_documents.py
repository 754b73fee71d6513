import base64
import errno
import io
import json
import re
import shutil
import zipfile
from html.parser import HTMLParser

import docx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image
from pypdf import PdfReader

from tests.helpers import import_file, pdf_text
from tests.sheets import irish_sites, sheet, two_samples
from tests.studies import Design, simulate_study
from whaledesk._errors import WhaledeskError
from whaledesk._tables import Table
from whaledesk.cli import main
from whaledesk.report.documents import pdf
from whaledesk.report.documents.document import Answer, Bullets, Document, Notice, Paragraph
from whaledesk.report.documents.formats import prepare

AWKWARD = "#let x = $1 <b>&amp; *Ōkina* @ref \\ {{x}} 鯨類 고래 Кит"


class Page(HTMLParser):
    def __init__(self, content):
        super().__init__()
        self.text, self.tags, self.links = "", set(), []
        self.feed(content.decode("utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def word_text(content):
    return "".join(node.text or "" for node in docx.Document(io.BytesIO(content)).element.xpath("//w:t"))


def text_of(path):
    read = {".docx": word_text, ".html": lambda content: Page(content).text}.get(path.suffix)
    return " ".join((read(path.read_bytes()) if read else pdf_text(path)).split())


@pytest.fixture
def study(write):
    frame = simulate_study(Design(200, 50, 0.95, 0.35, (30, 34, 28, 36, 31)), 1)[0].sightings
    rows = (
        (whale, date, "Bay", 32 + n % 7 / 50, -64.9) for n, (whale, date) in enumerate(frame[["whale", "date"]].values)
    )
    return write(sheet(rows, "id,date,region,latitude,longitude"))


@pytest.mark.parametrize("suffix", [".pdf", ".docx", ".html"])
def test_each_format_has_the_whole_report_with_names_as_typed(cli, study, tmp_path, suffix):
    Image.new("RGBA", (3000, 1000), (0, 90, 140, 128)).save(tmp_path / "logo.png")
    path, head = tmp_path / f"report{suffix}", ["--organisation", AWKWARD, "--logo", tmp_path / "logo.png"]
    found = cli.json("report", study, "-o", path, "--bootstrap", 40, "--precision", 12, "--decline", 7, *head)
    text, total = text_of(path), found["abundance"][-1]
    assert AWKWARD in text
    parts = [
        f"About {round(total['estimate'], -1):.0f} whales in 2005", "Who came.", "The trend.",
        "Verdict:", "Where the whales were identified", f"{total['lower']:.0f} to {total['upper']:.0f})", "N_min",
        "What would change the answer", "standard error of 12 %",
        f"7 % a year would take about {found['plan']['years']} years", "What was left out", "40 bootstrap replicates",
        "Pradel R, Hines JE", "Appendix",
    ]  # fmt: skip
    places = [text.index(part, text.index("Verdict:") * part.endswith(")")) for part in parts]
    assert places == sorted(places)
    assert "Durban" not in text, "only what was used is cited"
    assert not any("font" in warning for warning in found["warnings"])
    if suffix == ".pdf":
        first = PdfReader(path).pages[0]
        assert "Figure 1" in first.extract_text()
        assert [picture.image.size for picture in first.images] == [(900, 300)]
    if suffix == ".html":
        page = Page(path.read_bytes())
        assert not page.tags & {"b", "script", "link"}
        assert all(link.startswith("data:image/png;base64,") for link in page.links)
        assert Image.open(io.BytesIO(base64.b64decode(page.links[0].split(",")[1]))).size == (900, 300)
    if suffix == ".docx":
        file = docx.Document(path)
        assert "Methods" in [each.text for each in file.paragraphs if each.style.name == "Heading 1"]
        assert ["Season", "Seen", "Known alive"] in [[cell.text for cell in t.rows[0].cells][:3] for t in file.tables]


@settings(max_examples=15)
@given(
    st.text(
        st.characters(exclude_categories=["Z"]) | st.sampled_from("<>&\"'#$\x00\x0b\ud800"), min_size=1, max_size=12
    )
)
def test_any_text_survives_word_and_html(text):
    blocks = [
        Paragraph(text, text),
        Bullets([text]),
        Answer(text, text),
        Notice("sound", text, [text]),
        Table(text, [text], "l", [[text]]),
    ]
    document = Document(text, text, text, blocks, text)
    for shown in (word_text(prepare(document, ".docx")()), Page(prepare(document, ".html")()).text):
        assert shown.count(text) >= 13 or not text.isprintable()


def test_other_scripts_print_with_no_system_font_and_a_missing_glyph_is_reported(monkeypatch):
    bundled = pdf._fonts(system=False)
    monkeypatch.setattr(pdf, "_fonts", lambda system: bundled)
    assert pdf.unprintable(Document("鯨 くじら 고래 حوت לוויתן व्हेल วาฬ ᐊᕐᕕᖅ Hawaiʻi φάλαινα", "", "", [])) == []
    (warning,) = pdf.unprintable(Document("鯨 \U0001319f", "", "", []))
    assert "U+1319F" in warning
    assert "鯨" not in warning


def test_a_bundle_gives_the_same_numbers_without_the_catalogue(cli, demo, tmp_path):
    made = cli.json(
        "report", demo.folder, "--months", "auto", "-o", tmp_path / "a.html", "--bootstrap", 60, "--seed", 9
    )
    assert {each["topic"] for each in made["sensitivity"]} == {
        "Photo quality",
        "Feature",
        "Season",
        "Method",
        "Missed matches",
        "Undecided matches",
    }
    demo.folder.rename(tmp_path / "gone")
    again = cli.json("reproduce", made["bundle"])
    assert (again.pop("same"), again.pop("differences")) == (True, [])
    assert again == {key: made[key] for key in again}

    with zipfile.ZipFile(made["bundle"]) as archive:
        archive.extractall(tmp_path)
    assert json.loads((tmp_path / "settings.json").read_text())["seed"] == 9
    words = ["--effort", tmp_path / "effort.csv", "--bootstrap", 60, "--seed", 9]
    from_mark = cli.json("report", tmp_path / "histories.inp", "-o", tmp_path / "b.html", *words)
    for key in ("estimate", "lower", "upper"):
        assert from_mark["grove"][-1][key] == pytest.approx(made["grove"][-1][key])


@pytest.fixture
def altered(cli, write, tmp_path):
    """The bundle of a two-season report, with a change to one of its files."""
    source = write(sheet(two_samples("fluke", 40, 40, 50, 50, 10), "id,date,feature"))
    made = cli.json("report", source, "-o", tmp_path / "r.html")
    assert (made["method"], made["abundance"][1]["estimate"]) == ("chapman", pytest.approx(41 * 51 / 11 - 1))
    assert "falls back to Chapman" in text_of(tmp_path / "r.html")

    def altered(member, old, new):
        with zipfile.ZipFile(made["bundle"]) as before, zipfile.ZipFile(tmp_path / "x.zip", "w") as after:
            assert old in before.read(member)
            for name in before.namelist():
                after.writestr(name, before.read(name).replace(old, new) if name == member else before.read(name))
        return tmp_path / "x.zip"

    return altered


def test_a_figure_that_does_not_come_out_again_is_named(altered, capsys):
    assert main(["reproduce", str(altered("run.json", b"189.09", b"289.09"))]) == 1
    assert "abundance 2003 estimate was 289.09" in capsys.readouterr().out


def test_a_bundle_that_was_unpacked_or_zipped_again_is_read(cli, altered, tmp_path):
    shutil.unpack_archive(altered("run.json", b"{", b"{"), tmp_path / "downloads" / "bundle")
    assert cli.json("reproduce", tmp_path / "downloads" / "bundle")["same"]
    assert cli.json("reproduce", shutil.make_archive(tmp_path / "again", "zip", tmp_path / "downloads"))["same"]


def test_an_edited_or_damaged_bundle_is_refused(cli, altered, write):
    assert "have been edited" in cli.refusal("reproduce", altered("histories.csv", b"11,10", b"11,20"))
    assert "have been edited" in cli.refusal("reproduce", altered("settings.json", b"1000", b"2000"))
    assert "newer whaledesk" in cli.refusal("reproduce", altered("run.json", b'"format":2', b'"format":3'))
    assert "is damaged" in cli.refusal("reproduce", altered("run.json", b'"inputs"', b'"imputs"'))
    assert "x.txt is not a report's bundle" in cli.refusal("reproduce", write("hello", "x.txt"))
    assert "cannot be read" in cli.refusal("reproduce", "absent.zip")


def test_a_multi_site_report_names_its_method_and_is_reproduced(cli, write, tmp_path):
    made = cli.json("report", write(sheet(irish_sites([2015]))), "-o", tmp_path / "r.docx")
    assert all(words in text_of(tmp_path / "r.docx") for words in ("credible interval", "Durban JW", "falls back"))
    assert cli.json("reproduce", made["bundle"])["same"]


def test_a_bad_logo_or_aim_is_refused_before_anything_is_written(cli, catalogue, study, write, tmp_path):
    import_file(catalogue, study)
    words = ["report", catalogue.folder, "-o", tmp_path / "r.pdf"]
    assert "The logo logo.png is damaged" in cli.refusal(*words, "--logo", write("text", "logo.png"))
    assert "from 1 to 50 %" in cli.refusal(*words, "--precision", "0.2")
    (catalogue.folder / "reports").mkdir(exist_ok=True)
    (catalogue.folder / "reports" / "letterhead.json").write_text("{")
    assert "letterhead.json cannot be read" in cli.refusal(*words)
    assert not list(tmp_path.glob("r.*"))


def test_a_mark_file_is_written_of_in_plain_english(cli, write, tmp_path):
    seen = np.random.default_rng(1).random((300, 5)) < 0.4
    path = write("".join(f"{''.join(map(str, row))} 1;\n" for row in seen[seen.any(axis=1)].astype(int)), "a.inp")
    cli.json("report", path, "-o", tmp_path / "a.html", "--bootstrap", "0")
    text = text_of(tmp_path / "a.html")
    assert "from occasion 2 to occasion 5" in text
    assert re.findall(r"\ba (?:occasion|animal)", text) == []


def test_a_full_temporary_folder_is_named_as_the_cause(monkeypatch):
    def full(*_, **__):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(pdf.tempfile, "TemporaryDirectory", full)
    with pytest.raises(WhaledeskError, match=r"temporary folder \(No space"):
        prepare(Document("A title", "", "", []), ".pdf")()
