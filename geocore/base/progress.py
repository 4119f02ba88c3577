"""Lets a long computation say how far it is, to whoever listens."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from contextvars import ContextVar

from geocore.base.context import holding

_listener: ContextVar[Callable[[str], object] | None] = ContextVar("progress", default=None)


def listening(listener: Callable[[str], object]) -> AbstractContextManager[None]:
    return holding(_listener, listener)


def report_progress(stage: str) -> None:
    if listener := _listener.get():
        listener(stage)
