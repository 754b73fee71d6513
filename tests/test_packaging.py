import importlib.util
import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from tests.helpers import pdf_text
from whaledesk import estimation

ROOT = Path(__file__).resolve().parents[1]


@pytest.fixture
def launch(tmp_path, monkeypatch):
    spec = importlib.util.spec_from_file_location("launch", ROOT / "packaging" / "launch.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    module.VENV, module.PYTHON, module.calls = tmp_path, Path(sys.executable), []
    monkeypatch.setattr(subprocess, "call", lambda command, **_: module.calls.append(command) or 0)
    return module


def test_once_installed_the_launcher_needs_no_network(launch):
    launch.loads, launch.succeeds = (lambda _: True), (lambda _: True)
    assert (launch.main([]), launch.main([])) == (0, 0)
    assert [command[2:4] for command in launch.calls] == [
        ["pip", "install"],
        ["whaledesk", "demo"],
        ["whaledesk", "demo"],
    ]


@pytest.mark.skipif(not sys.platform.startswith("linux"), reason="only Linux needs system libraries")
def test_missing_libraries_are_installed_or_the_command_is_printed(launch, monkeypatch):
    launch.loads, launch.succeeds = (lambda name: "cursor" not in name), (lambda _: False)
    monkeypatch.setattr(launch.shutil, "which", lambda name: name == "apt-get")
    monkeypatch.setattr(os, "geteuid", lambda: 1000)
    launch.provide_qt_libraries(window=False)
    with pytest.raises(SystemExit, match="sudo apt-get install -y --no-install-recommends libxcb-cursor0"):
        launch.provide_qt_libraries(window=True)
    assert launch.calls == []
    monkeypatch.setattr(os, "geteuid", lambda: 0)
    launch.provide_qt_libraries(window=True)
    assert launch.calls[-1][-1] == "libxcb-cursor0"


def test_the_wheel_works_away_from_the_checkout(tmp_path):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
    script = (
        "import whaledesk.cli as c; assert 'site' in c.__file__;"
        "c.main(['demo', 'demo', '--no-window', '--whales', '300']); c.main(['report', 'demo', '-o', 'r.pdf'])"
    )
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=os.environ | {"PYTHONPATH": "site"}, check=True)
    assert "300 whales identified" in pdf_text(tmp_path / "r.pdf")


def test_every_public_name_is_documented_and_the_example_runs():
    page = (ROOT / "docs" / "library.md").read_text(encoding="utf-8")
    assert [name for name in estimation.__all__ if f"`{name}" not in page] == []
    names = {}
    exec(page.split("```python")[1].split("```")[0], names)
    assert names["result"].total[-1].estimate > 0
