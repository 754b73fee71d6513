"""What a heading says of its column, in English, Spanish, Portuguese and French."""

import re
from functools import lru_cache

from whaledesk.exchange.sheets.cells.values import plain_words

# Each field's names without accents, spaces or punctuation, the most telling first.
_NAMES = {
    "id": """whaleid individualid markedindividualindividualid encounterindividualid animalid catalogueid catalogid
        cataloguenumber catalognumber catalogueno catalogno catid catno organismid whalenumber whaleno sightingegno egno
        whale individual animal indid idcode idnumber idno id ids identifier individu individuo baleine ballena baleia
        ejemplar identifiant identificador identificacion identificacao""",
    "date": """date datetime sightingdate surveydate encounterdate eventdate dateseen observationdate obsdate
        daymonthyear monthdayyear yearmonthday ddmmyyyy mmddyyyy yyyymmdd timestamp fecha datum data datetimeoriginal
        dateoriginal observedon fechahora fechayhora datahora dataehora dateheure""",
    "year": "year encounteryear yyyy yr annee ano anio jahr",
    "month": "month encountermonth mm mo mon mois mes monat",
    "day": "day encounterday dd dy dayofmonth jour dia",
    "time": "time localtime timelocal sightingtime eventtime starttime timeofday heure hora horario zeit uhrzeit",
    "latitude": """latitude lat decimallatitude encounterdecimallatitude latdd latitud breite startlat startlatitude
        latstart gpslat gpslatitude latd""",
    "longitude": """longitude lon long lng decimallongitude encounterdecimallongitude londd longdd longitud lange
        startlon startlong startlongitude lonstart longstart gpslon gpslong gpslongitude lond""",
    "position": """position coordinates latlon latlong latitudelongitude lonlat longlat gps gpsposition posicion wkt
        posicao coordenadas coordonnees""",
    "region": """region area site studyarea encounterlocationid locationid location locality zone regiao zona localidad
        localidade localite secteur sector setor sitio lugar lieu ubicacion areadeestudio areadeestudo zonedetude
        subregion subarea sreg reg""",
    "sex": "sex encountersex gender sexe sexo",
    "age_class": """ageclass lifestage encounterlifestage agegroup agecategory clasedeedad claseedad claseetaria
        categoriadeedad grupoetario classeetaria faixaetaria classedeidade classedage classeage estadio stade age edad
        idade""",
    "feature": "feature idfeature side lado",
    "encounter": """encounter encounterid encounterno encounternumber encountersightingid encid group groupid pod podid
        encuentro encontro rencontre grupo groupe""",
    "name": "whalename nickname markedindividualnickname organismname name apodo surnom nombre nome nom",
    "observer": """observer observers photographer recordedby skipper observateur observador photographe fotografo
        observateurs observadores observadora fotografa""",
    "notes": """notes note comments comment remarks encounterresearchercomments remarques observaciones commentaires
        commentaire remarque comentarios comentario observacoes notas""",
    "hours": """hours efforthours hoursoneffort surveyhours hoursatsea seahours hrs durationhours duration efforth
        efforthrs horas heures horasdeesfuerzo horasdeesforco heuresdeffort duracion duracao duree""",
    "distance_km": """distancekm km kilometres kilometers tracklengthkm effortkm distancenm distancenmi nmi
        nauticalmiles distanciakm kilometros""",
    "vessel": "vessel boat platform ship embarcacion embarcacao barco lancha bateau navire",
    "sample": """sample sampleid samplename sampleno biopsy biopsyid labid labcode tissuesamplesampleid muestra amostra
        echantillon""",
    "haplotype": "haplotype mtdna dlp haplotipo",
    "replicates": "replicate replicates recaptures",
}
_RANKS = {name: (field, rank) for field, names in _NAMES.items() for rank, name in enumerate(names.split())}

LOOSE = 100  # the rank of a name that is known only from one of its words
HINT = 200  # and of one that counts only if the values bear it out

# Words that databases put around a field's name, as in enc_lat, SightingYear, GenderCode or "Fecha de avistamiento".
_PADDING = re.compile(
    r"\b(enc|encounter|sighting|sight|obs|observation|event|survey|capture|photo|start|begin|gps|decimal|local|code|"
    r"of|the|de|del|da|do|du|d|l|la|avistamiento|avistaje|avistamento|avistagem|observacion|observacao|encuentro|"
    r"inicio|inicial|debut)\b"
)
_PADDED = ("date", "year", "month", "day", "time", "latitude", "longitude", "region", "sex", "age_class", "observer")
_ANIMAL = (
    r"whale|humpback|dolphin|orca|porpoise|animal|individu\w+|indiv|ind|organism|fluke|"
    r"ballena|baleia|baleine|jorobada|jubarte|delfin|golfinho|dauphin|ejemplar"
)
_NAMES_ANIMAL = re.compile(rf"\b({_ANIMAL})(e?s|id|no|number)?\b|\b(sighting ?)?eg ?no\b|nahwc|\bhw (no|number|id)\b")
_ID_WORD = re.compile(r"\b(id|identifier|identifiant|identificador|identificacion|identificacao)\b")
_ID_HINT = re.compile(r"\b(cod|code|codigo|clave|matricule|identity|identidad|identidade|identite)\b")
_SURE_HINT = re.compile(r"\b(ids|catalog\w*|nahwc)\b")
_FILLER = re.compile(
    r"\b(no|nr|num|number|numero|n|name|names|nombre|nome|nom|list|seen|present|sighted|encountered|identified|known|"
    r"photographed|final|photo|de|del|da|do|du|la|l|d|of|the|\w+d[oa]s|vist[oa]s?|vue?s?)\b"
)
_COUNT = re.compile(r"\b(count|total|(n|no|num|number|numero|nombre|nb) (of|de|d)|n|nb|num)\b.*s$|\b(count|total)\b")
# An ID of one of these is not a whale's.
_OTHER_THINGS = re.compile(
    r"sample|encounter(?!ed)|sighting|photo(?! ?id$)|image|frame|survey|\brow|record|group|event|occurrence|observer|"
    r"trip|location|submitter|biopsy|vessel|boat|cruise|station|site|region|mother|calf|father|field|temp|object|file|"
    r"\b(enc|obs|img|org|user|taxon|dataset|series|mom|mum|dam|sire|pod|scan|transect|leg|track|waypoint|wpt?|grid|"
    r"cell|block|area|zone|camera|card|roll|project|species|sp|escort|associat\w+|haplotype|behaviou?r\w*|"
    r"avistam\w+|avistagem|encuentro|encontro|registro|salida|saida|sortie|muestra|amostra|foto|grupo|groupe|madre|mae|"
    r"mere|cria|filhote|especie|espece|estacion|transecto|observation|crew|weather)s?\b"
)
_MEASURES = re.compile(
    r"\b(size|count|depth|length|width|girth|weight|height|alt|altitude|elevation|speed|bearing|heading|course|"
    r"distance|dist|angle|sst|temperature|salinity|wind|swell|sea|beaufort|bft|visibility|weather|cloud|glare|tide|"
    r"quality|score|rating|distinctiveness|accuracy|error|age|duration|minutes?|hours?|day|week|month|year|season|"
    r"effort|km|nm|profundidad|profundidade|profondeur|tamano|tamanho|taille|calidad|qualidade|qualite)\b"
)
_NOT_WHEN_SEEN = re.compile(
    r"birth|born|death|died|enter|entry|modif|updat|creat|added|upload|match|edit|first|last|export|download|"
    r"\b(dob|yob|yod|nacimiento|nascimento|naissance|muerte|morte|deces|saisie|primer\w*|primeir\w|premiere?|"
    r"ultim\w|derniere?)\b"
)
_RELATIVES = re.compile(
    r"\b(mother|mom|mum|dam|father|sire|parent|calf|calves|offspring|pod|matriline|madre|padre|mae|pai|mere|pere)\b"
)
_DAY_OF_YEAR = re.compile(
    r"julian( ?(day|date))?|j ?(day|date)|jd|day ?of ?(the )?year|doy|(year|y) ?day|ordinal( ?(day|date))?|"
    r"dia (juliano|del ano|do ano)|jour (julien|de l annee)"
)


@lru_cache(maxsize=4096)
def words_of(name: str) -> str:
    """A heading's words, whether spaces, stops or capitals part them."""
    return plain_words(re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", name))


def is_known_name(name: str) -> bool:
    return len(name) < 60 and (found := field_of(name)) is not None and found[1] < HINT


@lru_cache(maxsize=4096)
def field_of(name: str) -> tuple[str, int] | None:
    """The field that a heading names, and its rank among that field's names."""
    words, spaced = plain_words(name), words_of(name)
    # Units and formats in brackets, and the mark of a repeated header, are not part of the name.
    bare = re.sub(r"\(.*?\)|\[.*?\]", "", name)
    for spelling in (words, plain_words(bare)):
        if found := _RANKS.get(spelling.replace(" ", "")):
            minutes = found[0] == "hours" and re.search(r"\b(min|mins|minutes|minutos|days)\b", words)
            return None if minutes else found
    if names_day_of_year(name):
        return None
    if (found := _RANKS.get(_PADDING.sub("", words_of(bare)).replace(" ", ""))) and found[0] in _PADDED:
        if found[0] == "region" and re.search(r"\b(photo|gps)\b", spaced):  # where a file is kept, or a position
            return None
        return found[0], LOOSE + (found[1] if found[0] != "date" else 0)
    return _by_a_word(words, spaced)


def _by_a_word(words: str, spaced: str) -> tuple[str, int] | None:
    length, other = len(spaced.split()), _OTHER_THINGS.search(spaced)
    if _ID_WORD.search(spaced) and length <= 3 and not other:
        return "id", LOOSE + (int(spaced[-1]) if re.search(r" [1-9]$", spaced) else 0)
    if re.fullmatch(r"(id|whale|animal|individual|individuo?|ballena|baleia|baleine) ?[1-9]", words):
        return "id", LOOSE + int(words[-1])
    if re.search(r"\b(date|fecha)\b|^data d[aeo]\b", spaced) and length <= 5 and not _NOT_WHEN_SEEN.search(spaced):
        return "date", LOOSE + bool(re.search(r"\b(utc|gmt)\b", spaced))  # a season goes by the local date
    units = r"( (deg|dd|decimal|degrees|wgs84|{}))+"
    if re.fullmatch(r"(lat|latitude?)" + units.format("n|s|norte|nord|sur|sul|sud"), words):
        return "latitude", LOOSE
    if re.fullmatch(r"(lon|long|longitude?)" + units.format("e|w|o|oeste|ouest"), words):
        return "longitude", LOOSE
    rest = _FILLER.sub("", _ID_HINT.sub("", _NAMES_ANIMAL.sub("", spaced))).strip()
    named = (not rest and (_NAMES_ANIMAL.search(spaced) or _ID_HINT.search(spaced))) or _SURE_HINT.search(spaced)
    if names_a_title(words) or (named and length <= 4 and not (other or _COUNT.search(spaced))):
        return "id", HINT
    return None


def field_named(name: str) -> str | None:
    return found[0] if (found := field_of(name)) and found[1] < HINT else None


def names_an_animal(name: str) -> bool:
    """Whether an ID's heading says that it is an animal's, where a bare "ID" could be a record's."""
    return bool(_NAMES_ANIMAL.search(words_of(name)))


def names_a_title(name: str) -> bool:
    return plain_words(name) in ("title", "titre", "titulo", "object name", "objectname")


def names_another_thing(name: str) -> bool:
    return bool(_OTHER_THINGS.search(words_of(name)))


def names_a_relative(name: str) -> bool:
    return bool(_RELATIVES.search(plain_words(name)))


def names_a_measure(name: str) -> bool:
    return bool(_MEASURES.search(words_of(name)) or _COUNT.search(words_of(name)))


def names_another_time(name: str) -> bool:
    """A birth, a first sighting or the day on which the row was typed."""
    return bool(_NOT_WHEN_SEEN.search(words_of(name)))


def names_day_of_year(name: str) -> bool:
    return bool(_DAY_OF_YEAR.fullmatch(plain_words(name)))
