import shutil

from tests.benchmarks.crashes import trial
from tests.helpers import import_file, query
from whaledesk._resources import bundled
from whaledesk.catalogue.records import sightings
from whaledesk.catalogue.storage import schema, upgrade
from whaledesk.catalogue.storage.store import Catalogue

# No migration has had to rewrite a table yet, so this one stands in.
MIGRATION = f"""from alembic import op
import sqlalchemy as sa
revision, down_revision = "9000", "{schema.FORMAT}"
def upgrade():
    with op.batch_alter_table("sighting", recreate="always", table_kwargs=dict(sqlite_autoincrement=True)) as table:
        table.add_column(sa.Column("colour", sa.Text))
    op.execute("UPDATE sighting SET colour = 'black'")
"""


def test_a_killed_import_merge_or_migration_leaves_all_of_it_or_none(tmp_path):
    assert {held for *_, held in trial(tmp_path, kills=6)} <= {"all", "none"}


def test_a_migration_that_copies_a_table_does_not_free_the_ids_of_deleted_rows(catalogue, write, tmp_path, monkeypatch):
    import_file(catalogue, write("id,date\nA,2015\nB,2015"))
    sightings.delete_sightings(catalogue, [2])
    (shutil.copytree(bundled("migrations"), tmp_path / "later") / "versions" / "9000.py").write_text(MIGRATION)
    monkeypatch.setattr(upgrade, "bundled", lambda _: tmp_path / "later")
    monkeypatch.setattr(schema, "FORMAT", "9000")
    import_file(Catalogue(catalogue.folder), write("id,date\nC,2015"))
    catalogue.undo(2)
    assert query(catalogue, "SELECT id, whale_id FROM sighting ORDER BY id") == [(1, 1), (2, 2), (3, 3)]
