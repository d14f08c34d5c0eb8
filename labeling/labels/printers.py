"""Raw TCP printing, usually on port 9100. The protocol has no receipt: the best evidence is an orderly close."""

import socket
import struct
import time
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

from carbonline.labeling.labels import printer_asking, printer_wording
from carbonline.labeling.labels.printer_replies import Reply
from carbonline.models.plant import Plant
from carbonline.models.plant.printers import Printer
from carbonline.models.text import Text

_CONNECT_S = 3.0
_HAND_OVER_S = 2.0  # a product's lock is held for this long at most
_SMALL_LABEL_BYTES = 16_384
_MOST_HEARD_BYTES = 4096
_ASKED_AT_ONCE = 16


class PrinterCheck(NamedTuple):
    name: str
    address: str
    problem: str | None  # None where the printer can print


class PrinterReport(NamedTuple):
    """What a printer said when it was asked."""

    name: str
    printer: Printer
    reply: Reply
    error: str | None = None  # why it took no connection

    @property
    def address(self) -> str:
        return f"{self.printer.host}:{self.printer.port}"

    @property
    def problem(self) -> Text | None:
        """What would hold its queue."""
        if self.error:
            return printer_wording.unreachable(self.error)
        return printer_wording.hindrance(self.printer, self.reply)

    @property
    def doubt(self) -> Text | None:
        return printer_wording.other_resolution(self.printer, self.reply)

    @property
    def said(self) -> Text:
        return self.problem or self.doubt or (printer_wording.READY if self.reply.source else printer_wording.SILENT)

    @property
    def check(self) -> PrinterCheck:
        return PrinterCheck(self.name, self.address, self.error or (self.problem.en if self.problem else None))


def connect(printer: Printer) -> socket.socket:
    link = socket.create_connection((printer.host, printer.port), min(_CONNECT_S, printer.timeout_s))
    # Or a label could wait for the printer to acknowledge the question before it.
    link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return link


def has_hung_up(link: socket.socket) -> bool:
    """A busy printer may take a connection and close it at once."""
    link.setblocking(False)
    try:
        return not link.recv(4096)
    except OSError as error:
        return not isinstance(error, BlockingIOError)


def hand_over(link: socket.socket, data: bytes) -> None:
    if len(data) > _SMALL_LABEL_BYTES:
        # A slow printer can then read a large bitmap after the lock is released.
        link.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, len(data))
    link.settimeout(_HAND_OVER_S)
    link.sendall(data)
    link.shutdown(socket.SHUT_WR)


def await_close(link: socket.socket, timeout_s: float) -> bytes:
    """Returns what the printer said before it closed its side, which it does once it has read everything.

    One that drops unread data resets the connection.
    """
    heard, deadline = b"", time.monotonic() + timeout_s
    while (left := deadline - time.monotonic()) > 0:
        link.settimeout(left)
        if not (more := link.recv(4096)):
            if link.getsockopt(socket.SOL_SOCKET, socket.SO_ERROR):
                raise ConnectionResetError("the printer closed the connection early")
            return heard
        heard = (heard + more)[:_MOST_HEARD_BYTES]
    raise TimeoutError("timed out")


def abandon(link: socket.socket) -> None:
    """Close, and drop what is still unsent, so that it cannot print later."""
    link.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
    link.close()


def cause_of(error: OSError) -> str:
    return error.strerror or str(error) or type(error).__name__


def survey(plant: Plant) -> list[PrinterReport]:
    """Ask each printer what it is and how it is. Nothing is printed."""
    with ThreadPoolExecutor(_ASKED_AT_ONCE) as askers:
        return list(askers.map(_report, plant.printers, plant.printers.values()))


def _report(name: str, printer: Printer) -> PrinterReport:
    try:
        with connect(printer) as link:
            return PrinterReport(name, printer, printer_asking.interview(link, printer))
    except OSError as error:
        return PrinterReport(name, printer, Reply(), cause_of(error))


def check_printers(plant: Plant) -> list[PrinterCheck]:
    """The survey in short."""
    return [report.check for report in survey(plant)]
