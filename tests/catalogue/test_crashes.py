from tests.benchmarks.crashes import trial


def test_a_killed_import_merge_or_migration_leaves_all_of_it_or_none(tmp_path):
    assert {held for *_, held in trial(tmp_path, kills=6)} <= {"all", "none"}
