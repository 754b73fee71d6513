import pytest

from whaledesk.exchange.sheets.options import ImportOptions
from whaledesk.exchange.sheets.records.reading import open_table, read_sheet


@pytest.fixture
def read(write):
    def read(text, saved_as="utf-8", **answers):
        options = ImportOptions(**answers)
        return read_sheet(open_table(write(text, encoding=saved_as), options), options)

    return read
