import json
import os
import shutil

import pytest
from hypothesis import HealthCheck, settings

from tests.days import bring_in
from whaledesk._files import write_whole
from whaledesk.catalogue.photos.fluke_index import FlukeIndex
from whaledesk.catalogue.review.policy import change_policy
from whaledesk.catalogue.storage.store import Catalogue
from whaledesk.cli import main
from whaledesk.demo import SEED, open_demo
from whaledesk.demo.card import card_files

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

settings.register_profile(
    "seeded", derandomize=True, max_examples=60, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def own_home(tmp_path, monkeypatch):
    """No test may read or write the preferences of the person who runs it."""
    monkeypatch.setenv("WHALEDESK_HOME", str(tmp_path / "home"))


@pytest.fixture
def catalogue(tmp_path):
    return Catalogue.create(tmp_path / "catalogue", author="tester")


@pytest.fixture(scope="session")
def pristine_demo(tmp_path_factory):
    made = open_demo(tmp_path_factory.mktemp("pristine") / "demo")
    FlukeIndex(made).update()
    return made.folder


@pytest.fixture
def demo(tmp_path, pristine_demo):
    return Catalogue(shutil.copytree(pristine_demo, tmp_path / "demo"), author="tester")


@pytest.fixture(scope="session")
def demo_card(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pristine") / "card"
    for name, content in card_files(SEED).items():
        if name.endswith(".jpg"):
            write_whole(folder / name, content)
    return folder


@pytest.fixture(scope="session")
def pristine_day(tmp_path_factory, pristine_demo, demo_card):
    made = Catalogue(shutil.copytree(pristine_demo, tmp_path_factory.mktemp("pristine") / "day"), author="tester")
    change_policy(made, alone=True)
    bring_in(made, demo_card)
    FlukeIndex(made).update()
    return made.folder


@pytest.fixture
def day(tmp_path, pristine_day):
    """The demo with its card imported and stacked, as tests/days.py describes it, for someone who works alone."""
    return Catalogue(shutil.copytree(pristine_day, tmp_path / "day"), author="tester")


@pytest.fixture
def write(tmp_path):
    def write(text, name="sheet.csv", encoding="utf-8"):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return tmp_path / name

    return write


class CommandLine:
    def __init__(self, capsys):
        self._capsys = capsys

    def text(self, *words):
        assert main([str(word) for word in words]) == 0, self._capsys.readouterr().err
        return self._capsys.readouterr().out

    def json(self, *words):
        return json.loads(self.text(*words, "--json"), parse_constant=pytest.fail)

    def refusal(self, *words):
        assert main([str(word) for word in words]) == 1
        output = self._capsys.readouterr()
        assert output.out == ""
        return output.err


@pytest.fixture
def cli(capsys, qapp):
    return CommandLine(capsys)
