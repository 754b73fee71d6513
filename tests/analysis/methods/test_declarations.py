import subprocess
import sys

import msgspec
import pytest

from whaledesk.analysis.methods.declaration import ABUNDANCE
from whaledesk.report import registry

METHODS = [ABUNDANCE, *registry.methods()]


@pytest.mark.parametrize("method", METHODS, ids=lambda method: method.kind)
def test_each_row_and_flag_is_its_own_and_the_defaults_can_be_stored(method):
    questions = method.form.questions()
    for names in ([each.label for each in questions if each.label], [each.flag for each in questions if each.flag]):
        assert len(set(names)) == len(names)
    assert all(each.help for each in questions if each.flag)
    assert msgspec.json.decode(b"{}", type=method.options) == method.options()
    assert msgspec.json.decode(msgspec.json.encode(method.options()), type=method.options) == method.options()


def test_kinds_and_command_names_are_distinct():
    assert len({each.kind for each in METHODS}) == len(METHODS)
    assert len({each.name for each in METHODS[1:]}) == len(METHODS) - 1


def test_fitting_a_mark_file_loads_neither_pandas_nor_the_database_nor_qt(write):
    path = write("1100 6;\n1010 5;\n0111 3;\n0101 4;\n1001 2;\n0011 5;\n1000 20;\n", "small.inp")
    script = (
        "import sys; from whaledesk.cli import main; assert main(sys.argv[1:]) == 0; "
        "print('Loaded:', *({'pandas', 'sqlalchemy', 'PySide6'} & set(sys.modules)))"
    )
    words = [sys.executable, "-c", script, "fit", "cjs", str(path), "--bootstrap", "0"]
    assert subprocess.run(words, capture_output=True, text=True, check=True).stdout.splitlines()[-1] == "Loaded:"
