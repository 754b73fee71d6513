import json
import zipfile

import numpy as np
import pytest
import shapefile
from hypothesis import given
from hypothesis import strategies as st

from tests.helpers import contents, import_file
from tests.shared_data import FIELD_FILES, needs_shared
from whaledesk._errors import WhaledeskError
from whaledesk.analysis.selection.selection import Selection
from whaledesk.analysis.selection.sources import Request, load_study
from whaledesk.catalogue.queries import listings
from whaledesk.catalogue.records import regions, sightings
from whaledesk.catalogue.records.values import RegionRecord
from whaledesk.exchange.formats.region_files import presets, read_regions
from whaledesk.geography.coast import on_land
from whaledesk.geography.distance import kilometres, wrapped
from whaledesk.geography.outlines import covers, shape_of, tidy_outline


def box(west, south, east, north):
    return [[west, south], [west, north], [east, north], [east, south], [west, south]]


def inside(outline, *points):
    return covers(shape_of(outline), *np.array(points, dtype=float).T).tolist()


@given(st.integers(-180, 179), st.integers(4, 170), st.integers(-180, 179), st.booleans())
def test_a_box_with_a_hole_works_at_any_longitude(west, width, point, unwrapped):
    place = (lambda x: x) if unwrapped else wrapped
    rings = [box(place(west), -10, place(west + width), 10), box(wrapped(west + 1), -1, wrapped(west + 3), 1)]
    along = (point + 0.5 - west) % 360
    assert inside(tidy_outline([rings]), (point + 0.5, 5), (point + 0.5, 0)) == [
        along < width,
        along < width and not 1 < along < 3,
    ]


def test_the_seam_the_whole_world_and_a_polar_cap():
    assert inside(tidy_outline([[box(170, -20, 180, -10)]]), (180, -15), (-180, -15), (-179, -15)) == [
        True,
        True,
        False,
    ]
    assert inside(tidy_outline([[box(-180, -70, 180, -60)]]), (0, -65), (179, -65), (0, -50)) == [True, True, False]
    assert inside(tidy_outline([[[(x, -60) for x in range(-180, 180, 30)]]]), (17, -75), (175, -61), (17, -55)) == [
        True,
        True,
        False,
    ]


def test_land_and_distance():
    # Paris, inland Iceland, Antarctica; then Challenger Bank, and the Koro Sea on the 180th meridian.
    longitudes, latitudes = np.array([(2.35, 48.85), (-18.5, 64.8), (60, -80), (-65.06, 32.09), (180, -18)]).T
    assert on_land(longitudes, latitudes).tolist() == [True, True, True, False, False]
    assert kilometres((0, 179.5), (0, -179.5)) == pytest.approx(111.19, abs=0.01)


def test_each_format_gives_the_same_region(tmp_path, write):
    rings = [box(178, -20, -178, -16), box(179, -19, -179, -17)[::-1]]
    feature = {"type": "Feature", "properties": {"NAME": "Île"}, "geometry": {"type": "Polygon", "coordinates": rings}}
    outer, inner = (
        f"<LinearRing><coordinates>{' '.join(f'{x},{y},0' for x, y in ring)}</coordinates></LinearRing>"
        for ring in rings
    )
    kml = (
        '<kml xmlns="http://www.opengis.net/kml/2.2"><Placemark><name>Île</name><Polygon>'
        f"<outerBoundaryIs>{outer}</outerBoundaryIs><innerBoundaryIs>{inner}</innerBoundaryIs></Polygon></Placemark></kml>"
    )
    with shapefile.Writer(tmp_path / "r") as shapes:
        shapes.field("name", "C")
        shapes.poly([box(178, -20, 182, -16), box(179, -19, 181, -17)[::-1]])
        shapes.record("Île")
    for name, members in (("r.zip", ("r.shp", "r.dbf")), ("r.kmz", (write(kml, "r.kml").name,))):
        with zipfile.ZipFile(tmp_path / name, "w") as archive:
            for member in members:
                archive.write(tmp_path / member, member)
    for path in (
        write(json.dumps(feature), "r.geojson"),
        *(tmp_path / f"r.{suffix}" for suffix in ("kml", "kmz", "shp", "zip")),
    ):
        (region,) = read_regions(path).regions
        assert region.name == "Île"
        assert inside(region.outline, (-178.5, -18), (179.9, -18), (0, -18)) == [True, False, False]


@pytest.mark.parametrize(
    ("text", "cure"),
    [
        ('{"type": "Polygon", "coordinates": [[[5e5, 4e6], [6e5, 4e6], [6e5, 5e6]]]}', "WGS 84"),
        ('{"type": "Point", "coordinates": [1, 2]}', "no polygons"),
        ('{"type": "Polygon", "coordinates": [[1, 2]]}', "shape 1"),
        ('{"type":\n', "line 2"),
        ("[1]", "not GeoJSON"),
    ],
)
def test_a_bad_file_is_named_with_its_cure(write, text, cure):
    with pytest.raises(WhaledeskError, match=f"r.geojson.*{cure}"):
        read_regions(write(text, "r.geojson"))


@needs_shared
def test_a_table_of_corners():
    found = read_regions(FIELD_FILES / "kitimat_region_polygons.csv").regions
    assert [region.name for region in found] == ["2", "3", "1", "4"]


def test_the_presets_hold_the_places_that_the_papers_name():
    found = {r.name: r for path in presets().values() for r in read_regions(path).regions}
    places = {
        "Greater Antilles": (-69.8, 20.6),  # Silver Bank
        "Virgin Islands": (-64.7, 18.4),
        "Lesser Antilles": (-63.1, 18.3),  # Anguilla
        "Gulf of Maine": (-70.3, 42.3),
        "Iceland": (-8.5, 71.0),  # Jan Mayen
        "Norway": (55.0, 80.5),  # Franz Josef Land
        "West": (-10.5, 52.1),
        "South": (-9.2, 51.4),
        "North": (-8.7, 54.5),
        "Bermuda": (-65.06, 32.09),
        "Southern lagoon": (166.95, -22.5),
        "West South Africa": (17.8, -33.05),
    }
    for name, place in places.items():
        assert [other for other, region in found.items() if inside(region.outline, place)[0]] == [name]
    assert all(region.approximate for region in found.values())
    assert found["Virgin Islands"].role == "excluded"


def assigned(catalogue):
    with catalogue.read() as connection:
        return [row["region"] for _, row in sorted(listings.SIGHTINGS.rows(connection, range(99)).items())]


def test_assignment_follows_the_boundaries_but_never_overrides_a_person(catalogue, write):
    import_file(
        catalogue, write("id,date,lat,lon,region\nA,2015,1,1,\nB,2015,5,5,\nC,2015,5,5,Given\nD,2015,20,20,\nE,2015,,,")
    )
    before = contents(catalogue)
    regions.add_regions(
        catalogue, [RegionRecord("Sea", [[box(0, 0, 10, 10)]], pool="Ocean"), RegionRecord("Bay", [[box(0, 0, 2, 2)]])]
    )
    assert assigned(catalogue) == ["Bay", "Sea", "Given", None, None]
    sightings.edit_sighting(catalogue, 1, region="Sea")
    regions.edit_region(catalogue, 3, outline=[[box(0, 0, 6, 6)]])
    import_file(catalogue, write("id,date,lat,lon\nF,2016,4,4", "later.csv"))
    assert assigned(catalogue) == ["Sea", "Bay", "Given", None, None, "Bay"]
    assert load_study(Request(catalogue.folder, Selection(regions=("ocean",)))).histories.individuals == 3

    catalogue.undo(4)  # the boundary, from under the later import
    assert assigned(catalogue) == ["Sea", "Sea", "Given", None, None, "Sea"]
    regions.edit_region(catalogue, 2, role="excluded")
    assert load_study(Request(catalogue.folder)).histories.individuals == 3
    with pytest.raises(WhaledeskError, match="inside itself"):
        regions.edit_region(catalogue, 2, parent_id=3)
    for _ in range(4):
        catalogue.undo()
    assert contents(catalogue) == before


def test_the_regions_command(cli, catalogue, write):
    import_file(catalogue, write("id,date,lat,lon\nA,2015,32.09,-65.06\nB,2015,48.85,2.35"))
    result = cli.json("regions", catalogue.folder, "--preset", "bermuda")
    assert (result["regions"][0]["sightings"], result["unassigned"], result["on_land"]) == (1, 1, 1)
    assert cli.json("summary", catalogue.folder)["regions"] == {"Bermuda": 1}


def test_a_region_includes_one_inside_it_that_has_another_parent(catalogue):
    for name, low, high in (("Ocean", 0, 20), ("Bank", 4, 6), ("Reserve", 3, 8)):
        square = [[[(low, low), (high, low), (high, high), (low, high)]]]
        regions.add_regions(catalogue, [RegionRecord(name, square)])
    with catalogue.read() as connection:
        assert regions.members(regions.all_regions(connection))["Reserve"] == {"Reserve", "Bank"}
