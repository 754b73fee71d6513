import shutil

import pytest

from tests.photographs import import_photos, photograph
from whaledesk.catalogue.photos.fluke_index import FlukeIndex
from whaledesk.catalogue.storage.store import Catalogue
from whaledesk.imaging.sketch import sketch_fluke


@pytest.fixture(scope="session")
def _indexed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("indexed")
    drawn = [*((whale, whale, 1) for whale in range(1, 7)), (7, 3, 2), (8, 5, 2)]
    for day, (number, whale, shot) in enumerate(drawn, 1):
        image = sketch_fluke(whale, 2 + whale % 3, shot=shot)
        photograph(folder / "photos" / f"W{number}_a.jpg", f"2020-03-{day:02d} 10:00:00", image=image, quality=92)
    import_photos(catalogue := Catalogue.create(folder / "catalogue"), folder / "photos", ids_from="file")
    FlukeIndex(catalogue).update()
    return catalogue.folder


@pytest.fixture
def indexed(_indexed, tmp_path):
    """Eight drawn flukes, W1 to W8, whose whales, sightings and photos have those ids. W7 is W3, and W8 is W5."""
    return Catalogue(shutil.copytree(_indexed, tmp_path / "indexed"))
