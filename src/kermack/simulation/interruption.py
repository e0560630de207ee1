"""Stopping work on other threads, which Ctrl-C does not reach by itself."""

from __future__ import annotations

import threading
from collections.abc import Callable
from contextvars import ContextVar
from typing import TypeVar

_Value = TypeVar("_Value")


class Abandoned(BaseException):
    """Nobody waits for this work any more. Like KeyboardInterrupt, it passes `except Exception`."""


class StopSignal:
    """Raised once by whoever hands out work, and seen by every thread that does it."""

    def __init__(self) -> None:
        self._event = threading.Event()
        self._outer = _watched.get()  # work that hands out work stops with its own caller

    def __reduce__(self) -> tuple[type[StopSignal], tuple[()]]:
        return StopSignal, ()  # another process gets one that is never set

    def set(self) -> None:
        self._event.set()

    def is_set(self) -> bool:
        return self._event.is_set() or (self._outer is not None and self._outer.is_set())

    def watch_during(self, work: Callable[[], _Value]) -> _Value:
        token = _watched.set(self)
        try:
            check_interrupt()
            return work()
        finally:
            _watched.reset(token)


_watched: ContextVar[StopSignal | None] = ContextVar("kermack_stop_signal", default=None)


def check_interrupt() -> None:
    """Raise if this thread works for a map that was abandoned. Call it between kernel calls."""
    signal = _watched.get()
    if signal is not None and signal.is_set():
        raise Abandoned


def is_handed_out() -> bool:
    """Whether this code runs as one of the tasks of a parallel map."""
    return _watched.get() is not None
