"""whaledesk summary"""

import argparse
from pathlib import Path

from whaledesk._words import counted
from whaledesk.cli._output import print_json


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("catalogue", type=Path, metavar="CATALOGUE")


def run(arguments: argparse.Namespace) -> None:
    from whaledesk.catalogue.queries.summary import sightings_by_region, summarise
    from whaledesk.catalogue.storage.store import Catalogue

    catalogue = Catalogue(arguments.catalogue)
    with catalogue.read() as connection:
        summary, regions = summarise(connection), sightings_by_region(connection)
    if arguments.json:
        print_json(vars(summary) | {"regions": regions})
        return
    print(catalogue.name + (" (simulated data)" if summary.simulated else ""))
    dates = f", from {summary.first_date} to {summary.last_date}" if summary.first_date else ""
    print(f"{counted(summary.individuals, 'whale')} in {counted(summary.sightings, 'sighting')}{dates}")
    for number, noun, what in (
        (summary.partial_dates, "sighting", "without a full date"),
        (summary.unconfirmed, "sighting", "with an unconfirmed identity"),
        (summary.photos, "photo", "held"),
        (summary.biopsies, "genotype", "held"),
        (summary.to_review, "review", "waiting"),
        (summary.survey_days, "day", "in the survey log"),
        (summary.set_aside, "row", "set aside on import"),
        *((number, "sighting", f"in {region}") for region, number in regions.items()),
    ):
        if number:
            print(f"{counted(number, noun)} {what}")
