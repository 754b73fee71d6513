"""Any sequence of edits, undone, restores the catalogue exactly; redone, it comes back."""

import shutil
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.helpers import contents, query
from tests.random_edits import edits, prepare_files
from whaledesk._errors import WhaledeskError
from whaledesk.catalogue.queries.whale_details import whale_details
from whaledesk.catalogue.storage.store import Catalogue


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    return prepare_files(tmp_path_factory.mktemp("files"))


@settings(max_examples=50)
@given(st.randoms(use_true_random=True), st.integers(1, 30))
def test_any_edits_undone_restore_the_catalogue(files, tmp_path_factory, random, length):
    folder = shutil.copytree(files / "start", tmp_path_factory.mktemp("run") / "catalogue")
    catalogue = Catalogue(folder)
    states = [contents(catalogue)]
    for _ in range(length):
        catalogue.author = random.choice("XY")
        with suppress(WhaledeskError):
            random.choice(edits(catalogue, files, random))()
        logged = query(catalogue, "SELECT count(*) FROM operation")[0][0] - 1
        if logged > len(states):
            states.append(contents(catalogue))
        assert contents(catalogue) == states[-1]  # a refused edit changes nothing
    assert query(catalogue, "SELECT * FROM sighting JOIN whale w ON w.id = whale_id WHERE retired") == []
    with catalogue.read() as connection:
        assert all(whale_details(connection, row[0]).facts for row in states[-1]["whale"])

    restarted = Catalogue(folder)
    for state in reversed(states[:-1]):
        restarted.undo()
        assert contents(restarted) == state
    for state in states[1:]:
        restarted.redo()
        assert contents(restarted) == state
