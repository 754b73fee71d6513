import pytest

from tests.helpers import contents, import_file, query
from whaledesk._errors import WhaledeskError

SEEN = "SELECT number FROM sighting JOIN whale ON whale.id = whale_id ORDER BY source_id, source_row"


@pytest.fixture(autouse=True)
def whales(catalogue, write):
    """B2 is our number for one whale, and DFO's for another."""
    import_file(catalogue, write("id,name,DFO\nB1,Salt,B2\nB2,,D7\nB3,,", "key.csv"))


def numbers(catalogue):
    return [number for (number,) in query(catalogue, SEEN)]


def test_an_alias_waits_for_an_answer_and_then_leaves_the_list(cli, catalogue, write):
    path = write("id,date\nD7,2015\nB2,2016")
    result = cli.json("import", catalogue.folder, path)
    assert "DFO's ID for B2" in result["set_aside"][0]["reason"]
    assert '--ids-of "DFO"' in result["warnings"][0]
    assert cli.json("import", catalogue.folder, path, "--ids-of", "mixed")["imported"] == 1
    assert (numbers(catalogue), query(catalogue, "SELECT * FROM set_aside")) == (["B2", "B2"], [])
    assert cli.json("import", catalogue.folder, path)["duplicates"] == 2


def test_a_file_of_another_catalogues_ids(catalogue, write):
    before = contents(catalogue)
    plan = import_file(catalogue, write("id,date\nB2,2015\nD7,2015\nD8,2015\nB3,2015"), ids_of="dfo")
    assert numbers(catalogue) == ["B1", "B2", "D8"]
    assert "another whale's number here" in plan.sheet.set_aside[0].reason
    import_file(catalogue, write("id,date\nD8,2016"), ids_of="DFO")
    assert numbers(catalogue)[3:] == ["D8"]
    catalogue.undo()
    catalogue.undo()
    assert contents(catalogue) == before
    with pytest.raises(WhaledeskError, match='Use "DFO", mixed or own'):
        import_file(catalogue, write("id,date\nB2,2015"), ids_of="NAHWC")


def test_our_own_number_is_queried_only_under_the_other_catalogues_heading(catalogue, write):
    assert import_file(catalogue, write("DFO ID,date\nB2,2015")).sheet.questions[0].option == "ids_of"
    assert import_file(catalogue, write("id,date\nB2,2016")).sheet.questions == []
    import_file(catalogue, write("id,date\nD7,2016"), ids_of="own")
    assert numbers(catalogue) == ["B2", "D7"]
