"""Asking a printer how it is, on the connection that then carries the label.

Each process remembers which printers answer, so that one which does not is waited for only once.
"""

import socket
import time
from collections.abc import Callable
from typing import NamedTuple

from carbonline.labeling.labels.printer_replies import QUESTIONS, TSPL_MODEL, Reply, Source, understood
from carbonline.models.plant.printers import Printer
from carbonline.models.text import one_line

PATIENCE_S = 0.5  # for each answer
ASK_AGAIN_S = 60  # a printer that did not answer
_MOST_BYTES = 4096
_LONGEST_MODEL = 60


class _Habit(NamedTuple):
    source: Source | None  # None where it gives no status
    asked_at: float


_habits: dict[Printer, _Habit] = {}


def ask(link: socket.socket, printer: Printer) -> Reply:
    """Before a label. The reply is empty where the printer is not worth waiting for."""
    habit = _habits.get(printer)
    if not printer.ask or (habit and habit.source is None):
        return Reply()
    reply = _exchange(link, printer, habit.source if habit else None)
    if habit and habit.source == "~HS" and reply.model and reply.source is None:
        # It is there and withholds a status that it used to give, as older Zebra printers do at a fault.
        return reply._replace(faults=("other",))
    if reply.speaks not in (None, printer.commands):
        _habits.pop(printer, None)
    elif not (habit and reply.faults):
        _habits[printer] = _Habit(reply.source, time.monotonic())
    return reply


def question_in_passing(printer: Printer) -> bytes:
    """To send ahead of a label now and then, with no wait: a silent printer may be mended or replaced."""
    habit = _habits.get(printer)
    if habit is None or habit.source or time.monotonic() - habit.asked_at < ASK_AGAIN_S:
        return b""
    _habits[printer] = _Habit(None, time.monotonic())
    return b"".join(QUESTIONS.values())


def overhear(printer: Printer, heard: bytes) -> None:
    """What a printer said while it took a label. If that is a status, it is waited for again."""
    if understood(heard).source:
        _habits.pop(printer, None)


def interview(link: socket.socket, printer: Printer) -> Reply:
    """For a person who waits: it asks even a silent printer, and asks for the model."""
    reply = _exchange(link, printer, None) if printer.ask else Reply()
    if reply.speaks == "tspl":
        model = _hear(link, TSPL_MODEL, lambda heard: heard.endswith((b"\r", b"\n")))
        return reply._replace(model=one_line(model.decode("ascii", "ignore"))[:_LONGEST_MODEL])
    return reply


def _exchange(link: socket.socket, printer: Printer, usual: Source | None) -> Reply:
    """The other language is tried only where a printer of unknown habits is silent in its own."""
    awaited = usual or ("~HS" if printer.commands == "zpl" else "ESC !?")

    def is_enough(heard: bytes) -> bool:
        reply = understood(heard)
        return reply.speaks == printer.commands and (reply.source == awaited or bool(reply.faults))

    heard = _hear(link, QUESTIONS[printer.commands], is_enough)
    if not heard and usual is None:
        # With no early end, as the first byte of an answer in ZPL would pass for one in TSPL.
        heard = _hear(link, QUESTIONS["tspl" if printer.commands == "zpl" else "zpl"], lambda _: False)
    return understood(heard)


def _hear(link: socket.socket, question: bytes, is_enough: Callable[[bytes], bool]) -> bytes:
    """What came in time. A connection that broke shows itself when the label is sent."""
    heard, deadline = b"", time.monotonic() + PATIENCE_S
    try:
        link.settimeout(PATIENCE_S)
        link.sendall(question)
        while len(heard) < _MOST_BYTES and not is_enough(heard) and (left := deadline - time.monotonic()) > 0:
            link.settimeout(left)
            if not (more := link.recv(_MOST_BYTES)):
                break
            heard += more
    except OSError:
        pass
    return heard
