from tests.helpers import query
from tests.photographs import photograph
from tests.ui.test_bringing_in import OLD_CATALOGUE, TIED, bring_in_old_catalogue, drop
from tests.ui.test_by_eye import match_through_the_grid
from tests.ui.test_whale_pictures import split_by_photos
from whaledesk.catalogue.review.policy import change_policy
from whaledesk.catalogue.storage.check import find_problems


def test_from_a_sheet_and_a_folder_to_a_match_by_eye_and_a_split(user, catalogue, tmp_path, write, qt_calls_on_workers):
    change_policy(catalogue, alone=True)
    bring_in_old_catalogue(user, catalogue, tmp_path)

    photograph(tmp_path / "2022" / "IMG_3001.jpg", "2022-07-09 10:00:00", whale=2)
    drop(user, write("Whale,Date,Photo\n,2022-07-09,IMG_3001\nBCX0101,2022-07-09,", "2022.csv"), tmp_path / "2022")
    user.click("Import 2 rows and 1 photo")
    assert match_through_the_grid(user, "BCX0102") == "IMG_3001.jpg: Confirmed as whale BCX0102."

    assert split_by_photos(user, "BCX0103", ["IMG_2210.JPG"]) == "BCX0105"
    kept = [(name.split("/")[-1], whale, date, "fluke") for name, _, whale, date, _ in OLD_CATALOGUE[:-1]]
    changed = [("IMG_2210.JPG", "BCX0105", "2021-06-30", "fluke"), ("IMG_3001.jpg", "BCX0102", "2022-07-09", "fluke")]
    assert sorted(query(catalogue, TIED)) == sorted(kept + changed)
    assert find_problems(catalogue) == []
