"""Alembic's entry point. whaledesk.catalogue.upgrade supplies the connection and its transaction."""

from alembic import context

from whaledesk.catalogue.storage.schema import metadata

context.configure(
    connection=context.config.attributes["connection"],
    target_metadata=metadata,
    render_as_batch=True,
    transactional_ddl=True,
)
with context.begin_transaction():
    context.run_migrations()
