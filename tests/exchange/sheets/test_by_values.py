"""Columns judged by their values, and the files that people bring. Every sheet is invented."""

import random
from collections import Counter

import pytest

from tests.helpers import import_file, query
from whaledesk._errors import WhaledeskError

DAYS = ["2019-07-13", "2019-07-13", "2019-08-02", "2020-07-21", "2020-07-21", "2020-08-30", "2021-07-17", "2021-08-19"]
WHALES = ["MN01", "MN02", "MN01", "MN03", "MN02", "MN04", "MN01", "MN03"]
TRUTH = list(zip(WHALES, DAYS, strict=True))


def sheet(header, row):
    """Eight sightings of four whales. A row can use the whale `w`, its number `k`, the date and the record's number."""
    rows = []
    for n, (w, date) in enumerate(TRUTH):
        y, m, d = map(int, date.split("-"))
        parts = {"y": y, "m": m, "d": d, "short": y % 100, "name": {7: "Jul", 8: "Aug"}[m]}
        rows.append(row.format(w=w, k=w[-1], date=date, n=n, r=5200 + 7 * n, **parts))
    return "\n".join([header, *rows] if header else rows)


def seen(found, *names):
    return [tuple(getattr(record, name) for name in names or ("whale", "date")) for record in found.sightings]


def said(found):
    return " ".join([*found.warnings, *(question.for_command_line() for question in found.questions)])


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("", "{date},{w}"),
        ("", "{r},{date},10:1{n},{w},48.51{n},-124.72{n}"),
        ("", "{w},{y},{m},{d}"),
        ("Tunnus;Päivä;Huomiot", "{w};{d}.{m}.{y};tyyni"),
        ("個体,日付", "{w},{y}/{m}/{d}"),
        ("Номер,Кит,Дата", "{r},{w},{date}"),
        ("Name,Date", "{w},{date}"),
        ("ID,Date UTC,Date local", "{w},2019-01-01,{date}"),
        ("V1,V2,V3", "{w},{date},{n}"),
        ("ID,Tier,Datum", "{r},{w},{date}"),
        ("id,date,Orca ID", "{n},{date},{w}"),
        ("ID,Catalog ID,Date", "ENC-{r},{w},{date}"),
        ("Date,ID", "{w},{date}"),
        ("Sighting date,Whales seen,Start,End,Boat", "{date},{w},09:00,15:00,Skiff"),
        ("Fecha de avistamiento,Código del individuo", "{date},{w}"),
        ("Data,Identificação", "{d}/{m}/{y},{w}"),
        ("Date d'observation;Identifiant de l'individu", "{date};{w}"),
        ("ID,Photographed,Entered on", "{w},{date},2023-01-0{k}"),
        ('"tag" "seen" "sst"', '"{r}" "{w}" "{date}" 11.{n}'),
        ("tag seen sst", "{w} {date} 11.{n}"),
    ],
)
def test_whales_and_dates_are_found_with_no_question(read, header, row):
    found = read(sheet(header, row))
    assert (seen(found), found.questions) == (TRUTH, [])


def test_what_was_known_by_its_values_is_said(read):
    found = read(sheet("a,b,c,d,e,f,g", "{w},{date},-124.72{n},48.51{n},10:1{n},adult,F").replace("F\nMN02", "M\nMN02"))
    assert seen(found, "latitude", "longitude", "time", "age_class")[0] == (48.51, -124.72, "10:10", "adult")
    assert all(words in said(found) for words in ('"a" as the whale ID', '"d" as the latitude', '"g" as the sex'))


def test_a_position_that_reads_both_ways_is_asked_about(read):
    text = sheet("ID,Date,p,q", "{w},{date},-64.72{n},32.31{n}")
    assert (seen(read(text), "latitude")[0], read(text).questions[0].column_of) == ((None,), "latitude")
    assert seen(read(text, mapping={"latitude": "q"}), "latitude", "longitude")[0] == (32.31, -64.72)
    iceland = read(sheet("ID,Date,p,q", "{w},{date},-17.42{n},66.31{n}").replace("-17.", "-5.").replace("66.", "50."))
    assert iceland.questions or seen(iceland, "latitude")[0] == (50.31,)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("ID,Date", "{r},{date}"),
        ("id,date,lat,lon", "{n},{date},48.5,-124.7"),
        ("Identifier,Date", "OBS-{r},{date}"),
        ("ID,Date", "0f8fad5b-d9cb-469f-a165-70867728950{n},{date}"),
        ("a,b", "{r},{date}"),
        ("a,b", "MN0{n},{date}"),
        ("a,b,c", "{w},XY0{k},{date}"),
        ("Date,Transect,Group size", "{date},T{k},{k}"),
        ("Date,Species,Depth", "{date},humpback,{k}5"),
        ("Whale ID,Old tag,Date", ",{w},{date}"),
    ],
)
def test_what_may_not_be_whales_is_not_taken_for_them(read, header, row):
    found = read(sheet(header, row))
    assert (found.blocked, found.sightings, found.surveys) == (True, [], [])


def test_ids_that_never_repeat_are_asked_about_once(catalogue, write, read):
    assert "No ID in" in said(read(sheet("ID,Date", "MN0{n},{date}")))
    assert read("ID,Date\n" + "".join(f"{n},2019-07-13\n" for n in (412, 77, 1290, 15, 803))).questions == []
    path = write(sheet("ID,Date", "{r},{date}"))
    with pytest.raises(WhaledeskError, match='--map id="ID"'):
        import_file(catalogue, path)
    assert import_file(catalogue, path, mapping={"id": "ID"}).new_whales == 8
    assert import_file(catalogue, write(sheet("ID,Date", "9{r},{date}"))).sheet.questions == []


def test_the_catalogues_own_whales_show_their_column(catalogue, write):
    import_file(catalogue, write(sheet("ID,Date", "{w},{date}")))
    plan = import_file(catalogue, write("R7,MN02,2022-07-14\nR8,MN04,2022-07-14\nR9,MN09,2022-07-14"))
    assert [record.whale for record in plan.sheet.sightings] == ["MN02", "MN04", "MN09"]


@pytest.mark.parametrize("seed", range(12))
def test_measurements_are_never_taken_for_whales(read, seed):
    pick = random.Random(seed)
    days = sorted(f"20{pick.randint(10, 19)}-0{pick.randint(6, 9)}-{pick.randint(13, 28)}" for _ in range(60))
    columns = [
        lambda n: int(pick.expovariate(1 / 15)) + 1,  # a group's size
        lambda n: pick.randint(20, 200),  # a depth
        lambda n: f"{pick.randrange(360):03d}",  # a bearing
        lambda n: f"{pick.randint(7, 17):02d}{pick.randrange(60):02d}",  # a time
        lambda n: f"C{n // 40}",  # a cruise
        lambda n: 100 + n // 3,  # an encounter
    ]
    rows = [f"{day},{columns[seed % 6](n)}" for n, day in enumerate(sorted(days * 4))]
    assert read("\n".join(rows)).blocked


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Date,Hours,Who", "{date},6,XY{r}{k}"),
        ("Date,Start,End,Hval", "{date},09:00,15:00,{k}1{k}"),
        ("Date,Hours,Boat,photo_ids", "{date},6,Skiff,{w}"),
        ("Date,Hours,Sighted", "{date},6,{w}"),
        ("Date,Hours,Notes", "{date},6,{w}"),
        ("Date,Hours,Calf", "{date},6,C{r}"),
    ],
)
def test_a_log_that_may_hold_whales_is_never_a_log_in_silence(read, header, row):
    text = sheet(header, row).replace("XY5207", "XY9")
    assert (read(text).blocked, read(text).questions[0].option) == (True, "kind")
    assert len(read(text, kind="surveys").surveys) == 8


def test_a_logs_own_codes_are_no_question(read):
    found = read(sheet("Date,Hours,Survey ID,Transect,Crew,Whales", "{date},6,S{r},T{k},AB{k},{k}"))
    assert (len(found.surveys), found.questions, found.warnings) == (8, [], [])


def test_a_sheet_of_whales_and_effort_can_be_both(catalogue, write):
    path = write(sheet("Date,Start,End,IDs", "{date},09:00,15:00,{w}"))
    assert "--as surveys" in said(import_file(catalogue, path).sheet)
    assert import_file(catalogue, path, kind="surveys").imported == 8
    assert query(catalogue, "SELECT (SELECT count(*) FROM sighting), sum(hours) FROM survey") == [(8, 48)]


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Date,Scan start,Scan end,Sea state", "{date},07:00,07:15,2"),
        ("on,off,observer", "{date} 07:00:00,{date} 07:15:00,AB"),
        ("Date,Effort (min),Station", "{date},15,S{k}"),
        ("Date,On,Off", "{date},{d} July {y} 7:00 am,44361.302083"),
        ("date,minutes,visibility", "{date},15,good"),
        ("Fecha;Hora inicio;Hora fin;Embarcación", "{date};7:00;7:15;Lancha"),
        ("ID,Date,On,Off", "{r},{d}/{m}/{y},{d}/{m}/{y} 07:00,{d}/{m}/{y} 07:15"),
    ],
)
def test_logs_of_scans(read, header, row):
    found = read(sheet(header, row))
    assert ([(each.date, each.hours) for each in found.surveys], found.questions) == ([(d, 0.25) for d in DAYS], [])


def test_likely_columns_that_are_left_unused_are_named_and_the_cure_works(read):
    text = sheet("ID,Date,Bay visited,lat_ship_end,Old tag,Weather", "{w},{date},North,48.5,XY0{k},calm")
    assert '"Bay visited" (region), "lat_ship_end" (latitude) and "Old tag" (whale ID)' in said(read(text))
    assert '--map region="Bay visited"' in said(read(text))
    assert seen(read(text, mapping={"region": "Bay visited"}), "region")[0] == ("North",)


SEAMAP = "dataset_id,row_id,latitude,longitude,scientific_name,date_time,timezone,organism_id,organism_name,group_size"
SEAMAP_ROW = "1765,1765_{r},48.5,-124.7,Megaptera novaeangliae,{date} 10:00:00,-07:00,"
INATURALIST = "id,observed_on,time_observed_at,user_id,user_login,created_at,quality_grade,latitude,longitude"
INATURALIST_ROW = "{r},{date},{date} 23:10:00 UTC,90{k},user{k},2023-01-01 10:00:00 UTC,research,48.5,-124.7"


@pytest.mark.parametrize(
    ("header", "row"),
    [
        (SEAMAP, SEAMAP_ROW + "https://example.org/individual/{k},{w},1"),
        (SEAMAP, SEAMAP_ROW + "{w},,1"),
        (INATURALIST + ",field:whale id", INATURALIST_ROW + ",{w}"),
        ("enc_id,ind_id,ind_nickname,enc_date,enc_time,enc_lat,enc_long", "{r},{w},N{k},{date},10:00,48.5,-124.7"),
        ("EGNO,SightingYear,SightingMonth,SightingDay,Latitude,Longitude", "{w},{y},{m},{d},48.5,-124.7"),
    ],
)
def test_the_portals_exports(read, header, row):
    found = read(sheet(header, row))
    assert (seen(found), found.questions) == (TRUTH, [])
    assert set(seen(found, "latitude", "longitude")) == {(48.5, -124.7)}


@pytest.mark.parametrize(
    ("header", "row", "name"),
    [(SEAMAP, SEAMAP_ROW + ",,1", "OBIS-SEAMAP"), (INATURALIST, INATURALIST_ROW, "iNaturalist")],
)
def test_an_export_with_no_individuals_says_so_and_takes_an_added_column(read, header, row, name):
    assert f"{name} names no individuals" in read(sheet(header, row)).questions[0].text
    assert seen(read(sheet(header + ",Whale ID", row + ",{w}"))) == TRUTH


def test_the_right_whale_consortiums_ages_and_codes(read):
    header = "SightingId,SightingEGNo,SightingYear,SightingMonth,SightingDay,SightingTime,Age,GenderCode,AreaCode\n"
    rows = ["1,4601,2016,2,3,915,0,X,FL", "2,4601,2019,7,0,1340,3,M,GSL", "3,1204,2019,7,9,1340,A,F,GSL"]
    assert seen(read(header + "\n".join(rows)), "date", "time", "age_class", "sex", "region") == [
        ("2016-02-03", "09:15", "calf", None, "FL"),
        ("2019-07", "13:40", "juvenile", "male", "GSL"),
        ("2019-07-09", "13:40", "adult", "female", "GSL"),
    ]


@pytest.mark.parametrize(
    "header", ["File.name,Title,Date.Original", "SourceFile,Whale,DateTimeOriginal", "frame,ID,date"]
)
def test_a_list_of_photos_becomes_sightings(catalogue, write, header):
    frames = [("56", "10:00:00"), ("57", "10:00:01"), ("56", "10:00:02"), ("56", "10:00:03"), ("56", "10:09:00")]
    frames += [("57", "10:00:04"), ("57", "10:00:05"), ("56", "14:00:00"), ("See Crops", "14:00:01")]
    path = write("\n".join([header, *(f"{n}.CR3,{w},2019:07:13 {time}" for n, (w, time) in enumerate(frames))]))
    plan = import_file(catalogue, path)
    assert seen(plan.sheet, "whale", "time") == [("56", "10:00"), ("57", "10:00:01"), ("56", "14:00")]
    assert list(plan.sheet.sightings[0].extra.values()) == ["0.CR3; 2.CR3; 3.CR3; 4.CR3"]
    assert (plan.rows, plan.imported, len(plan.duplicates), len(plan.sheet.set_aside)) == (9, 3, 5, 1)
    assert import_file(catalogue, path).imported == 0


@pytest.mark.parametrize(
    "text",
    [
        "Indivíduo;Data;Latitude;Longitude;Localidade;Sexo;Faixa etária\n"
        "A1;24 de março de 2015;17°30'S;39°15'O;Sul;Fêmea;Filhote",
        "Ejemplar;Fecha;Latitud (S);Longitud (O);Lugar;Sexo;Edad\nA1;24/03/2015;17,5;39,25;Sul;H;Cría",
        "Individu;Date;Lat;Long;Lieu;Sexe;Classe d'âge\nA1;24 mars 2015;17°30' Sud;39°15' Ouest;Sul;F;Baleineau",
        "ID;Año;Mes;Día;Coordenadas;Zona;Sexo;Estadio\nA1;2015;marzo;24;17°30'S 39°15'O;Sul;hembra;ballenato",
    ],
)
def test_spanish_portuguese_and_french(read, text):
    found = read(text)
    assert seen(found, "whale", "date", "latitude", "longitude", "region", "sex", "age_class") == [
        ("A1", "2015-03-24", -17.5, -39.25, "Sul", "female", "calf")
    ]


def test_the_letter_o_follows_the_language_or_is_asked_about(read):
    assert seen(read("ID;Datum;Breite;Länge\nA1;24.03.2015;54°30'N;10°15'O"), "longitude") == [(10.25,)]
    text = "ID;Date;Lat;Lon\nA1;2015-03-24;54°30'N;10°15'O"
    assert (seen(read(text), "longitude"), read(text).questions[0].option) == ([(None,)], "unsigned_longitudes")
    assert seen(read(text, unsigned_longitudes="west"), "longitude") == [(-10.25,)]


@pytest.mark.parametrize(
    "cell",
    [
        *("A1, B2, and C3", "A1; B2; C3;", "A1 | B2 | C3", "A1 y B2 y C3", "A1, B2 e C3", "A1, B2 et C3"),
        *("A1+B2 & C3", "A1 with B2 AND C3", "['A1', 'B2', 'C3']", 'c(""A1"", ""B2"", ""C3"")', "A1 - B2 - C3"),
        *("A1_B2_C3", "A1/B2 C3", "A1, B2, C3, unknown"),
    ],
)
def test_a_list_of_whales_however_it_is_joined(read, cell):
    text = f'ID,Date\nA1,2015\nB2,2015\nC3,2015\n"{cell}",2016'
    assert read(text).questions[0].option == "several_ids"
    assert [whale for whale, date in seen(read(text, several_ids="split")) if date == "2016"] == ["A1", "B2", "C3"]


def test_a_list_of_names_and_a_name_that_is_no_list(read):
    text = 'ID,Date\nSalt,2015\nBig Mama,2015\n"Salt, Big Mama",2016\nBlack and White,2016'
    assert Counter(seen(read(text, several_ids="split"), "whale")) == {
        ("Salt",): 2,
        ("Big Mama",): 2,
        ("Black and White",): 1,
    }


@pytest.mark.parametrize(
    "word", ["Not assigned", "UNNAMED", "no_id", "sin identificar", "Não identificado", "non identifié", "-1", "XXX"]
)
def test_a_placeholder_is_no_whale(read, word):
    found = read(f"ID,Date\nA1,2015\n{word},2015\n{word},2016")
    assert (seen(found), len(found.set_aside)) == ([("A1", "2015")], 2)


def test_an_unknown_word_among_numbered_ids_is_queried_in_a_small_sheet(read):
    assert '"Blurry" in "ID" will count as a whale' in said(read("ID,Date\nA1,2015\nA2,2015\nBlurry,2016"))


@pytest.mark.parametrize(
    "text",
    [
        "ID,Date,Date (old format)\nA1,2015-03-24,\nA2,,25 Mar 2015",
        "ID,Date,Year,Month,Day\nA1,2015-03-24,,,\nA2,NA,2015,3,25",
        "ID,Date,Logbook\nA1,2015-03-24,\nA2,,25/03/2015",
        "ID,Year,DOY\nA1,2015,83\nA2,2015,84.6",
        "ID,Year,Day\nA1,2015,83\nA2,2015,84",
        "ID,Year,Date\nA1,2015,83\nA2,2015,84",
        "ID,Año,Día juliano\nA1,2015,83\nA2,2015,84",
        "ID,Date\nA1,2015-083\nA2,2015084",
        "ID,Date\nA1,2015-03-24 25:70\nA2,2015-03-25 ??:??",
    ],
)
def test_dates_in_two_columns_by_the_day_of_the_year_or_with_a_bad_time(read, text):
    assert seen(read(text)) == [("A1", "2015-03-24"), ("A2", "2015-03-25")]


@pytest.mark.parametrize(
    ("header", "row", "length"),
    [
        ("ID,Date,Checked", "{w},{d} {name} {short},{y}-12-0{k}", 10),
        ("ID,Date,Year,Checked", "{w},{d}-{name},{y},{y}-12-0{k}", 10),
        ("ID,Year,Month,Checked", "{w},{y},{m},2023-12-0{k}", 7),
    ],
)
def test_a_headed_date_is_not_displaced_by_some_other_date(read, header, row, length):
    assert seen(read(sheet(header, row))) == [(whale, date[:length]) for whale, date in TRUTH]


def test_a_location_that_is_a_position_or_a_folder_is_no_region(read):
    found = read(sheet("ID,Date,Location,Photo location", '{w},{date},"48.511, -124.721",D:/cards'))
    assert seen(found, "region", "latitude")[0] == (None, 48.511)


def test_a_column_of_other_dates_fills_no_gap(read):
    found = read("ID,Date,Biopsy date\nA1,2015-03-24,2019-01-01\nA1,,2019-01-01\nA1,2015-03-26,2019-01-01")
    assert [row.row for row in found.set_aside] == [3]


@pytest.mark.parametrize("field", ["day", "date"])
def test_a_day_of_the_year_can_be_chosen(read, field):
    assert seen(read("ID,Year,n\nA1,2015,83\nA1,2016,366", mapping={field: "n"}), "date") == [
        ("2015-03-24",),
        ("2016-12-31",),
    ]


def test_minus_one_is_unknown(read):
    found = read("ID,Year,Month,Day,Time,Sex,Lat,Lon\nA1,2015,-1,-1,-1,-1,-1,-1\nA1,2016,3,-99,,,,\nA1,-1,3,4,,,,")
    assert seen(found, "date", "time", "sex", "latitude") == [("2015", None, None, None), ("2016-03", None, None, None)]
    assert seen(read("ID,Date\nA1,2015--1--1\nA1,2016-03--1"), "date") == [("2015",), ("2016-03",)]


@pytest.mark.parametrize("column", ["time", "lat", "lon", "sex", "age class", "feature", "region"])
@pytest.mark.parametrize("bad", ["999.9", "?!", "12 61.0 Q", "ditto"])
def test_a_bad_optional_value_never_costs_the_row(read, column, bad):
    cells = {"time": "10:00", "lat": "32.3", "lon": "-64.7", "sex": "F", "age class": "", "feature": "", "region": "N"}
    found = read(f"ID,Date,{','.join(cells)}\nA1,2015-03-24,{','.join((cells | {column: bad}).values())}")
    assert seen(found) == [("A1", "2015-03-24")]


def test_impossible_hours_do_not_cost_a_survey(read):
    found = read("Date,Hours\n2015-03-24,390\n2015-03-25,6")
    assert ([each.hours for each in found.surveys], "cannot last 390 hours" in said(found)) == ([None, 6], True)


@pytest.mark.parametrize(
    "note",
    ["Seen.\n2020-08-19, off the point, heading north.\nAgain, 3/4/2021, twice, late", "word, " * 30_000],
    ids=["dated", "long"],
)
def test_a_long_note_in_a_valid_file(read, note):
    found = read(f'ID,Date,Notes\nA1,2015-03-24,"{note}"\nA2,2015-03-25,calm')
    assert seen(found, "notes") == [(note.strip(),), ("calm",)]


def test_ditto_marks_that_swallow_a_row_are_caught(read):
    with pytest.raises(WhaledeskError, match="row 3: a quotation mark"):
        read('ID,Area,Date\nA1,Bank,2015-03-24\nA2,",2015-03-25\nA3,",2015-03-26\nA4,Bank,2015-03-27')


@pytest.mark.parametrize(
    ("new", "near"),
    [("Stellwagon Bank", True), ("Stelwagen Bank", True), ("Stellwagen Banks", True), ("Bahia Norte", True),
     ("Bahía Sur", False), ("Area 2", False), ("Zone B", False), ("SCA", False), ("West Reef", False)],
)  # fmt: skip
def test_a_region_that_is_nearly_a_known_one(catalogue, write, new, near):
    known = ["Stellwagen Bank", "Bahía Norte", "Area 1", "Zone A", "NCA", "East Reef"]
    import_file(catalogue, write("ID,Date,Region\n" + "".join(f"A1,201{n},{name}\n" for n, name in enumerate(known))))
    assert ("different regions" in said(import_file(catalogue, write(f"ID,Date,Region\nA1,2020,{new}")).sheet)) == near


def test_composed_and_decomposed_accents_are_one_name(catalogue, write):
    text = "ID,Date,Region,Observer,Notes,Día de mar\nÑu 1,2015-03-24,Bahía,José,cría,sí\n"
    apart = text.replace("Ñ", "N\u0303").replace("í", "i\u0301").replace("é", "e\u0301")
    import_file(catalogue, write(text))
    query(catalogue, "UPDATE region SET name = 'Bahi\u0301a'")  # as from a file of regions made on a Mac
    plan = import_file(catalogue, write(apart + apart.splitlines()[1].replace("2015", "2016")))
    assert (plan.duplicates, plan.imported, plan.additions, plan.sheet.warnings) == ([2], 1, {}, [])
    assert query(catalogue, "SELECT (SELECT count(*) FROM whale), (SELECT count(*) FROM region)") == [(1, 1)]


def test_a_list_of_whales_needs_no_hint_and_its_relatives_are_no_aliases(read):
    found = read("Individuo,Sexo,Nacimiento,Madre,Tía\nZ1,H,1990,,\nZ2,M,2001,Z1,Z3\nZ3,H,2003,,\nZ4,H,2009,Z3,Z1")
    assert [(each.whale, each.aliases) for each in found.whales] == [(f"Z{n}", []) for n in range(1, 5)]
    births = "ID,Geboren\nZ1,1990-02-01\nZ2,2001-03-15"
    assert "--as whales" in said(read(births))
    assert len(read(births, kind="whales").whales) == 2


def test_a_stray_cell_far_to_the_right_adds_one_column(read):
    found = read("id,date" + "," * 16_382 + "x\n" + "A1,2015\n" * 50 + "A2,2016" + "," * 9000 + "y")
    assert (found.table.header, len(found.sightings)) == (["id", "date", "Column 9002", "x"], 51)
    with pytest.raises(WhaledeskError, match="Delete the stray cells"):
        read("id,date," + ",".join(f"c{n}" for n in range(16_000)) + "\nA1,2015" * 2000)


def test_histories_with_no_dates_say_so_and_take_them(read):
    body = "\nA,1,0,1\nB,0,1,1\nC,1,1,0"
    with pytest.raises(WhaledeskError, match="no dates or years head its columns"):
        read("ID,occ1,occ2,occ3" + body)
    assert len(read("ID,2019,2020,2021" + body).sightings) == 6
    assert "not in order" in said(read("ID,2019,2021,2020" + body))
