import threading
from functools import partial

import pytest
from PIL import Image
from PySide6.QtCore import QObject
from PySide6.QtGui import QColor, QImage
from threadpoolctl import threadpool_info, threadpool_limits

from tests.photographs import photograph
from whaledesk._threads import ONE_BLAS_THREAD
from whaledesk.catalogue.photos.originals import THUMBNAIL, keep_original
from whaledesk.ui.services.pictures import Pictures
from whaledesk.ui.services.tasks import Tasks


@pytest.fixture
def tasks(qtbot):
    owner = QObject()
    made = Tasks(owner)
    yield made
    made.finish()


def test_messages_come_in_order_on_the_windows_thread_and_before_the_result(qtbot, tasks, qt_calls_on_workers):
    heard, shown, go_on = [], [], threading.Event()
    tasks.progressed.connect(lambda share, text: shown.append((share, text)))

    def hear(what):
        heard.append((what, threading.current_thread() is threading.main_thread()))

    def work(progress):
        progress(0.5, "Half")
        go_on.wait(60)
        for number in range(500):
            tasks.post(partial(hear, number))
        return "done"

    tasks.start("key", work, hear, title="Working")
    qtbot.waitUntil(lambda: shown == [(0.0, "Working"), (0.5, "Half")], timeout=60_000)
    go_on.set()
    qtbot.waitUntil(lambda: tasks.idle, timeout=60_000)
    assert heard == [(each, True) for each in (*range(500), "done")]


def test_nothing_arrives_once_the_tasks_are_finished(qtbot, tasks):
    heard = []
    tasks.start("key", lambda _: tasks.post(partial(heard.append, "message")), heard.append)
    tasks.finish()
    tasks.start("key", lambda _: "later", heard.append)
    qtbot.waitUntil(lambda: tasks.idle, timeout=60_000)
    assert heard == ["later"]


def test_the_watch_on_workers_sees_signals_and_images(qtbot, tasks, qt_calls_on_workers):
    tasks.start("key", lambda _: (tasks.failed.emit(None), QImage.fromData(b"")), lambda _: None)
    qtbot.waitUntil(lambda: tasks.idle, timeout=60_000)
    assert {call.split()[0].split(".")[-1] for call in qt_calls_on_workers} == {"emit", "fromData"}
    qt_calls_on_workers.clear()


@pytest.mark.parametrize("cached", [None, b"scribble\xff\xd9"], ids=["fresh", "damaged preview"])
def test_a_picture_keeps_its_shape_and_colour(qtbot, tasks, tmp_path, qt_calls_on_workers, cached):
    file = photograph(tmp_path / "a.jpg", "2020-03-01 09:00:00", image=Image.new("RGB", (101, 67), (200, 90, 10)))
    picture = keep_original(tmp_path, file.read_bytes(), ".jpg", file.name)
    if cached:
        picture.preview(tmp_path, THUMBNAIL)
        next((tmp_path / "cache").rglob("*.jpg")).write_bytes(cached)
    pictures = Pictures(tmp_path, tasks, tasks)
    qtbot.waitUntil(lambda: pictures.get(picture, THUMBNAIL) is not None, timeout=60_000)
    image = pictures.get(picture, THUMBNAIL)
    assert (image.width(), image.height()) == (101, 67)
    assert QColor(image.pixel(100, 66)).getRgb() == pytest.approx((200, 90, 10, 255), abs=4)


def test_blas_keeps_to_one_thread_until_the_last_job_ends():
    def counts():
        return {each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas"}

    with threadpool_limits(2, "blas"):
        before = counts()
        ONE_BLAS_THREAD.__enter__()
        with ONE_BLAS_THREAD:
            ONE_BLAS_THREAD.__exit__()
            assert counts() <= {1}
        assert counts() == before
