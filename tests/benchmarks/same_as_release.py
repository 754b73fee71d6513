"""Run every command with a checkout of an earlier release and with this one, and compare what they print.

    python -m tests.benchmarks.same_as_release RELEASE [--work FOLDER] [--only WORDS]

The release makes the demo and the Bermuda catalogue, and each side works on its own copy. A key that only this
checkout prints is listed, and is no difference. With --work, the release's answers are kept there for the next time.
"""

import argparse
import json
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.shared_data import BERMUDA_EFFORT, BERMUDA_SHEET, DATA, REFERENCE

HERE = Path(__file__).resolve().parents[2]

# One process a side, since starting Python takes longer than most commands.
_WORKER = """
import contextlib, io, json, sys
from whaledesk.cli import main
answers = []
for words in json.load(sys.stdin):
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            status = main(words)
        except SystemExit as stop:
            status, err = stop.code, io.StringIO()
    answers.append({"status": status, "out": out.getvalue(), "err": err.getvalue()})
print(json.dumps(answers))
"""
_MAKE = (
    "demo demo --no-window",
    "import bermuda sheet.csv",
    "report demo -o release.html --months 12-5 --bootstrap 100",
)
_SOURCES = ("demo --months 12-5", "bermuda --months 12-5 --seasons 2010-2017 --effort effort.csv")
_SITES = "'South Bank,West Ledge,North Reef'"
_OF_A_CATALOGUE = (
    "summary {}",
    "regions {}",
    "check {}",
    "import {} sheet.csv --dry-run",
    *(f"export {{}} --format {name} -o {{}}-{name}.{end}" for name, end in (("sightings", "csv"), ("inp", "inp"))),
    "station copy {0} -o {0}-copy --name Reef --photos 1",
    "station hand-back {0}-copy -o {0}.whalework",
)
_OF_A_SOURCE = (
    "gof {}",
    "chapman {}",
    "chapman {} --error-rate 0.09",
    "fit cjs {} --phi time:transient --p time --bootstrap 100",
    "fit cjs {} --phi transient --p log_effort --fix phi[later]=0.96 --bootstrap 0 --marked 120/150",
    "fit cjs {} --p time+trap",
    "fit popan {} --p time --bootstrap 50",
    "fit popan {} --pent 1 --marked 0.8",
    "fit closed {} --model Mt",
    "fit closed {} --secondary seasons --p time+mixture --likelihood huggins",
    "fit pradel {} --p time --f 1 --c-hat 1.5",
    "fit robust {} --secondary months --emigration random",
    "fit multistate {}",
)
_ONCE = (
    *(f"report {source} -o {n}.html --bootstrap 200" for n, source in enumerate(_SOURCES)),
    "report demo -o two.html --months 12-5 --seasons 2023-2024",
    "report demo -o one.html --months 12-5 --seasons 2024",
    "report bermuda -o few.html --seasons 2005-2007",
    "reproduce release.html.bundle.zip",
    *(
        f"unmarked {source} --marked 120/150 --method {method}"
        for source in ("demo --months 12-5 --seasons 2020-2024", "bermuda --months 12-5 --seasons 2013-2017")
        for method in ("chapman", "popan", "closed", "robust", "pradel", "multistate", "detection")
    ),
    "unmarked demo --months 12-5 --seasons 2022-2024 --method popan",
    f"unmarked demo --months 12-5 --seasons 2024 --marked 0.8 --method multisite --sites {_SITES}",
    "match --gallery flukes --queries flukes --top 3",
    "backup demo --list",
)
_ALSO_AS_TEXT = (
    *(line.format(source) for source in _SOURCES for line in _OF_A_SOURCE),
    f"multisite demo --months 12-5 --seasons 2023-2024 --sites {_SITES} --site-sd 3 --max-n 3000",
    "migration demo --from 'South Bank,West Ledge' --to 'North Reef'",
    "migration moves.csv --from F1,F2,F3 --to B1,B2 --lump 2 --method full",
    "chapman --n1 50 --n2 60 --m 5 --error-rate 0.05",
    "chapman demo --months 12-5 --pair 2021,2023",
    "unmarked --abundance 200 --se 20 --marked 20/30",
    "unmarked dipper.inp --method closed --marked 0.5",
    "gof demo --occasions months --seasons 2023-2024 --months 12-5",
    "fit cjs dipper.inp --groups sex=Female,Male --phi time --p time --bootstrap 0",
    "fit popan dipper.inp --groups sex=Female,Male --phi time --p time",
    "fit robust dipper.inp --secondary 2,2,3",
    "fit closed dipper.inp --psi 1",
    "fit pradel dipper.inp --pent 1",
    "fit cjs dipper.inp --pi time",
    "fit robust dipper.inp --secondary 2,2,3 --emigration none --gamma time",
    "fit cjs dipper.inp --fix phi=high",
    "fit cjs dipper.inp --fix phi",
    "fit closed dipper.inp --likelihood partial",
    "fit closed dipper.inp --model Mh --pi 1 --fix pi=0.3 --seed 2",
    "fit robust dipper.inp --secondary 2,2,3 --gamma-prime 1 --gamma time --c 1 --phi 1 --bootstrap 0",
    "fit pradel dipper.inp --lambda Time --phi time",
    "fit cjs dipper.inp --bootstrap 50 --cohorts fixed --seed 4",
    "unmarked dipper.inp --method popan --marked 0.5",
    "unmarked dipper.inp --method multisite --marked 0.5",
    "unmarked dipper.inp --marked 0.5 --least-distinctiveness 2",
    "multisite demo",
)


def commands():
    of_catalogues = [line.replace("{}", "{0}").format(name) for name in ("demo", "bermuda") for line in _OF_A_CATALOGUE]
    return [*(f"{line} --json" for line in (*of_catalogues, *_ONCE, *_ALSO_AS_TEXT)), *_ALSO_AS_TEXT]


def answers(checkout, folder, lines):
    environment = os.environ | {"PYTHONPATH": str(checkout), "WHALEDESK_HOME": str(folder / "home")}
    environment.setdefault("QT_QPA_PLATFORM", "offscreen")
    # A release without --method had only Grove's analysis.
    grove = " --method grove" * (checkout == HERE)
    given = json.dumps([shlex.split(line + grove * line.startswith("report")) for line in lines])
    done = subprocess.run(
        [sys.executable, "-c", _WORKER], input=given, cwd=folder, env=environment, stdout=subprocess.PIPE, text=True
    )
    done.check_returncode()
    return dict(zip(lines, json.loads(done.stdout), strict=True))


def on_a_copy(checkout, work, lines):
    """Both sides use the same folder in turn, so the paths that they print are the same."""
    shutil.rmtree(work / "run", ignore_errors=True)
    return answers(checkout, shutil.copytree(work / "made", work / "run"), lines)


def prepare(release, folder):
    from tests import sheets

    (folder / "flukes").mkdir(parents=True)
    for photo in sorted((DATA / "flukes" / "dev").iterdir())[:5]:
        shutil.copy(photo, folder / "flukes")
    copies = {
        "sheet.csv": BERMUDA_SHEET,
        "effort.csv": BERMUDA_EFFORT,
        "dipper.inp": REFERENCE / "dipper/histories.inp",
    }
    for name, path in copies.items():
        shutil.copy(path, folder / name)
    moves = sheets.sheet(sheets.migrations((0.9, 0.4, 0.1), years=8, whales=80), "id,date,region,latitude,longitude")
    for short, name in zip(("F1", "F2", "F3", "B1", "B2"), (*sheets.FEEDING, *sheets.BREEDING), strict=True):
        moves = moves.replace(name, short)
    (folder / "moves.csv").write_text(moves, encoding="utf-8")
    assert not any(each["status"] for each in answers(release, folder, _MAKE).values())


def differences(before, after, added, path=""):
    """Numbers must agree to the last digit."""
    if isinstance(before, dict) and isinstance(after, dict):
        added.update(after.keys() - before.keys())
        for key, value in before.items():
            yield from differences(value, after.get(key, "(no such key)"), added, f"{path}.{key}")
    elif isinstance(before, list) and isinstance(after, list) and len(before) == len(after):
        for n, pair in enumerate(zip(before, after, strict=True)):
            yield from differences(*pair, added, f"{path}[{n}]")
    elif before != after:
        yield f"{path}: {before!r:.400} is now {after!r:.400}"


def parsed(line, answer):
    return answer | {"out": json.loads(answer["out"] or "{}") if "--json" in line else answer["out"].splitlines()}


def compare(release, work, only):
    if not (work / "made").exists():
        prepare(release, work / "made")
    lines, kept = [line for line in commands() if only in line], work / "release.json"
    before = json.loads(kept.read_text(encoding="utf-8")) if kept.exists() else {}
    if missing := [line for line in lines if line not in before]:
        before |= on_a_copy(release, work, missing)
        kept.write_text(json.dumps(before), encoding="utf-8")
    added, differing = set(), 0
    for line, after in on_a_copy(HERE, work, lines).items():
        if found := list(differences(parsed(line, before[line]), parsed(line, after), added)):
            differing += 1
            print(f"whaledesk {line}", *found[:5], sep="\n    ")
    refused = sum(bool(before[line]["status"]) for line in lines)
    print(f"{len(lines) - differing} of {len(lines)} commands print the same; the release refuses {refused} of them.")
    print(f"New keys: {', '.join(sorted(added)) or 'none'}")
    return differing


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("release", type=Path)
    parser.add_argument("--work", type=Path)
    parser.add_argument("--only", default="", help="run the commands that have these words")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = (arguments.work or Path(scratch)).resolve()
        sys.exit(int(compare(arguments.release.resolve(), folder, arguments.only) > 0))
