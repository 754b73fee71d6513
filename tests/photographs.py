"""Simulated photographs with the metadata that a camera would write."""

from PIL import ExifTags, Image

from whaledesk.catalogue.photos.crops import known_hashes
from whaledesk.exchange.photos.photo_import import apply_photos
from whaledesk.exchange.photos.photo_plan import PhotoOptions, plan_photos
from whaledesk.exchange.photos.photo_scan import scan_photos
from whaledesk.imaging.sketch import sketch_fluke

Tag = ExifTags.Base


def photograph(path, taken=None, position=None, whale=None, image=None, tags=None, detail=None, **options):
    path.parent.mkdir(parents=True, exist_ok=True)
    exif = Image.Exif()
    exif.update(tags or {})
    exif[Tag.ImageDescription] = path.name  # so that no two files are exact copies
    exif[ExifTags.IFD.Exif] = ({Tag.DateTimeOriginal: taken.replace("-", ":")} if taken else {}) | (detail or {})
    if position:
        north, east = position
        exif[ExifTags.IFD.GPSInfo] = {
            1: "NS"[north < 0],
            2: (abs(north), 0, 0),
            3: "EW"[east < 0],
            4: (abs(east), 0, 0),
        }
    if image is None:
        image = (
            Image.new("RGB", (60, 40), "navy")
            if whale is None
            else sketch_fluke(whale, 3, shot=len(path.name), width=480)
        )
    image.save(path, exif=exif.tobytes(), **options)
    return path


def import_photos(catalogue, *paths, **options):
    with catalogue.read() as connection:
        plan = plan_photos(scan_photos(paths, known_hashes(connection)), PhotoOptions(**options), ())
    apply_photos(catalogue, plan)
    return plan


def gpx(path, fixes):
    points = "".join(f'<trkpt lat="{lat}" lon="{lon}"><time>{time}Z</time></trkpt>' for time, lat, lon in fixes)
    path.write_text(f'<?xml version="1.0"?>\n<gpx version="1.1"><trk><trkseg>{points}</trkseg></trk></gpx>')
    return path
