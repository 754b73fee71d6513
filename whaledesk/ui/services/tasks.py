"""Slow work on threads, with progress. A cancelled or superseded result never reaches the screen.

A worker never calls Qt, not even to emit a signal. It would wait for one of Qt's locks while holding Python's, and
the window's thread takes the two in the other order. So workers leave messages, which the window collects.
"""

import gc
import sys
import threading
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Literal, TypeVar

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from whaledesk._progress import Cancelled, Progress

_Result = TypeVar("_Result")
# When a task may be cancelled. One that stops until its "commit" still reports an edit that got through.
Stop = Literal["any", "commit", "never"]
# Most tasks end at once, so messages are collected often just after a start or a message.
_EAGER_SECONDS, _EAGER_MS, _PATIENT_MS = 0.25, 2, 20


@dataclass(eq=False)
class _Task:
    key: object
    title: str
    work: Callable[[Progress], Any]  # kept here, so that no widget that it holds is let go on the worker
    done: Callable[[Any], None]
    failed: Callable[[Exception], None] | None
    stops: Stop
    stop: threading.Event = field(default_factory=threading.Event)
    thread: threading.Thread | None = None
    reached: deque[tuple[float, str]] = field(default_factory=lambda: deque(maxlen=1))

    @property
    def cancellable(self) -> bool:
        return self.stops != "never"


class Tasks(QObject):
    """A task with a `title` is shown to the user; one without only refreshes a screen."""

    progressed = Signal(float, str)
    changed = Signal()
    failed = Signal(object)

    _threads = 0

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._running: list[_Task] = []
        self._messages: deque[Callable[[], object]] = deque()
        self._eager_until = 0.0
        self._post_round = QTimer(self, singleShot=True, timerType=Qt.TimerType.PreciseTimer)
        self._post_round.timeout.connect(self._read_messages)
        self._collector = QTimer(self, interval=2000)
        self._collector.timeout.connect(lambda: gc.collect(1))

    @property
    def idle(self) -> bool:
        return not self._running

    @property
    def shown(self) -> list[_Task]:
        return [task for task in self._running if task.title and not task.stop.is_set()]

    def is_running(self, key: object) -> bool:
        return any(task.key == key and not (task.stop.is_set() and task.stops == "any") for task in self._running)

    def start(
        self,
        key: object,
        work: Callable[[Progress], _Result],
        done: Callable[[_Result], None],
        *,
        title: str = "",
        failed: Callable[[Exception], None] | None = None,
        stop: Stop = "any",
    ) -> None:
        """Run `work` on a thread and `done` on this one, in place of any task with the same key."""
        self.cancel(key)
        task = _Task(key, title, work, done, failed, stop)
        task.thread = threading.Thread(target=self._run, args=(task,), daemon=True)
        self._running.append(task)
        # Python's collector runs on whichever thread allocates, and destroying a widget there is fatal.
        gc.disable()
        # The window gives up Python's lock at every query, and by default waits 5 ms to get it back from a worker.
        sys.setswitchinterval(0.0003)
        Tasks._threads += 1
        self._collector.start()
        task.thread.start()
        self._expect_messages(soon=True)
        self.changed.emit()
        if title:
            self.progressed.emit(0.0, title)

    def post(self, message: Callable[[], object]) -> None:
        """For a worker: have this called on the window's thread, before the worker's own result."""
        self._messages.append(message)

    def cancel(self, key: object) -> None:
        for task in self._running:
            if task.key == key and task.cancellable:
                task.stop.set()
        self.changed.emit()

    def cancel_shown(self) -> None:
        for task in self.shown:
            self.cancel(task.key)

    def finish(self) -> None:
        """Stop what can be stopped, wait for the rest, and drop every result."""
        for task in self._running:
            if task.cancellable:
                task.stop.set()
        for task in list(self._running):
            self._retire(task)
        self._messages.clear()
        self.changed.emit()

    def _run(self, task: _Task) -> None:
        def progress(share: float, message: str) -> None:
            if task.stop.is_set():
                raise Cancelled
            if task.title:
                task.reached.append((share, message))

        try:
            self.post(partial(self._deliver, task, task.work(progress), None))
        except Exception as error:
            self.post(partial(self._deliver, task, None, error))

    def _expect_messages(self, *, soon: bool) -> None:
        if soon:
            self._eager_until = time.monotonic() + _EAGER_SECONDS
        wait = _EAGER_MS if time.monotonic() < self._eager_until else _PATIENT_MS
        if self._running and not 0 <= self._post_round.remainingTime() <= wait:
            self._post_round.start(wait)

    def _read_messages(self) -> None:
        # First, since a message may raise an error, or wait in an event loop of its own.
        self._expect_messages(soon=bool(self._messages))
        for task in list(self._running):
            if task.reached:
                self.progressed.emit(*task.reached.pop())
        for _ in range(len(self._messages)):
            if self._messages:
                self._messages.popleft()()

    def _retire(self, task: _Task) -> None:
        if task.thread:
            task.thread.join()
        self._running.remove(task)
        Tasks._threads -= 1
        if not Tasks._threads:
            gc.enable()
        if not self._running:
            self._collector.stop()

    def _deliver(self, task: _Task, result: object, error: Exception | None) -> None:
        if task not in self._running:
            return
        self._retire(task)
        try:
            if isinstance(error, Cancelled) or (task.stop.is_set() and task.stops == "any"):
                return
            if error is None:
                task.done(result)
            else:
                (task.failed or self.failed.emit)(error)
        except Exception as late:
            self.failed.emit(late)
        finally:
            self.changed.emit()
