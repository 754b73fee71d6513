"""whaledesk regions"""

import argparse
from pathlib import Path

from whaledesk._errors import WhaledeskError
from whaledesk._words import counted, listed, quoted
from whaledesk.cli._output import print_json, print_table, print_warnings


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("catalogue", type=Path, metavar="CATALOGUE")
    parser.add_argument(
        "--add",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help="GeoJSON, KML, a shapefile or a table of corners",
    )
    parser.add_argument(
        "--preset",
        action="append",
        default=[],
        metavar="NAME",
        help="bermuda, ireland, new-caledonia, north-atlantic or west-south-africa",
    )
    parser.add_argument("--encoding", metavar="NAME", help="of the files added, such as cp1251")


def run(arguments: argparse.Namespace) -> None:
    from whaledesk._tables import Table
    from whaledesk.catalogue.queries.positions import sighting_positions
    from whaledesk.catalogue.queries.summary import sightings_by_region
    from whaledesk.catalogue.records import regions
    from whaledesk.catalogue.storage.store import Catalogue
    from whaledesk.exchange.formats.region_files import presets, read_regions

    catalogue, shipped = Catalogue(arguments.catalogue), presets()
    if unknown := [name for name in arguments.preset if name not in shipped]:
        raise WhaledeskError(f"There is no preset {quoted(unknown[0])}. Use {listed(shipped, joiner='or')}.")
    files = [read_regions(path, arguments.encoding) for path in arguments.add]
    files += [read_regions(shipped[name]) for name in arguments.preset]
    warnings = [warning for file in files for warning in file.warnings]
    if files:
        warnings += regions.add_regions(catalogue, [record for file in files for record in file.regions])
    with catalogue.read() as connection:
        found, counts, positions = (
            regions.all_regions(connection),
            sightings_by_region(connection),
            sighting_positions(connection),
        )
    names = {region.id: region.name for region in found}
    rows = [
        {
            "name": region.name,
            "role": region.role,
            "parent": names.get(region.parent_id or 0),
            "group": region.pool,
            "outlined": region.outline is not None,
            "approximate": region.approximate,
            "sightings": counts.get(region.name, 0),
        }
        for region in found
    ]
    unassigned, on_land = len(positions.unassigned()), len(positions.on_land())
    if arguments.json:
        print_json({"regions": rows, "unassigned": unassigned, "on_land": on_land, "warnings": warnings})
        return
    cells = [
        [
            *(str(row[key] or "") for key in ("name", "role", "parent", "group")),
            "approximate" if row["approximate"] else "yes" if row["outlined"] else "none",
            f"{row['sightings']:,}",
        ]
        for row in rows
    ]
    print_table(Table("", ["Region", "Role", "Within", "Group", "Outline", "Sightings"], "lllllr", cells))
    print(f"{counted(unassigned, 'position')} in no region, and {on_land:,} on land. The Map workspace lists them.")
    print_warnings(warnings)
