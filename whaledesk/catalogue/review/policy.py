"""A catalogue's own rules for scoring and matching."""

from dataclasses import dataclass, replace
from typing import Any

import msgspec
from sqlalchemy import Connection, select

from whaledesk._errors import WhaledeskError
from whaledesk._words import quoted
from whaledesk.catalogue.photos.protocols import DEFAULT_PROTOCOL, Protocol, parse_protocol, shipped_protocols
from whaledesk.catalogue.storage import schema
from whaledesk.catalogue.storage.lookups import as_json, read_setting, write_setting
from whaledesk.catalogue.storage.store import Catalogue
from whaledesk.genetics import FEWEST_LOCI


@dataclass(frozen=True)
class Policy:
    """`alone` is for a one-person station: one score and one review are then enough."""

    protocol: str = DEFAULT_PROTOCOL
    alone: bool = False
    fewest_loci: int = FEWEST_LOCI


def read_policy(connection: Connection) -> Policy:
    return msgspec.convert(read_setting(connection, "policy", {}), Policy)


def change_policy(catalogue: Catalogue, **values: Any) -> None:
    with catalogue.edit("Change the rules for scoring and review") as editor:
        policy = read_policy(editor.connection)
        if replace(policy, **values) != policy:
            write_setting(editor, "policy", replace(policy, **values))


def all_protocols(connection: Connection) -> dict[str, Protocol]:
    rows = connection.execute(select(*schema.protocol.c["name", "value"]))
    return shipped_protocols() | {name: parse_protocol(name, value) for name, value in rows}


def current_protocol(connection: Connection) -> Protocol:
    protocols = all_protocols(connection)
    return protocols.get(read_policy(connection).protocol, protocols[DEFAULT_PROTOCOL])


def add_protocol(catalogue: Catalogue, protocol: Protocol) -> None:
    """Add a protocol and start using it. One is never changed, since its scores would lose their meaning."""
    with catalogue.edit(f"Add the quality protocol {protocol.name}") as editor:
        if protocol.name.casefold() in {name.casefold() for name in all_protocols(editor.connection)}:
            raise WhaledeskError(f"There is already a protocol called {quoted(protocol.name)}. Choose another name.")
        editor.add(schema.protocol, name=protocol.name, value=as_json(protocol))
        write_setting(editor, "policy", replace(read_policy(editor.connection), protocol=protocol.name))
