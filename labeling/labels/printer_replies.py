"""The questions that printers understand, and what their answers mean."""

import re
from typing import Literal, NamedTuple

from carbonline.models.plant.printers import Commands

Fault = Literal[
    "paper_out", "head_open", "paper_jam", "ribbon_out", "cutter", "too_hot", "buffer_full", "paused", "other"
]
Source = Literal["~HS", "~HQES", "ESC !?"]

# Zebra's manual has ~HS go unanswered while paper is out or the head is open, so ~HQES is asked too.
# The line end makes a printer of the other language drop the question as one unknown command.
QUESTIONS: dict[Commands, bytes] = {"zpl": b"~HI~HQES~HS\r\n", "tspl": b"\x1b!?\r\n"}
TSPL_MODEL = b"~!T\r\n"

_IDENTITY = re.compile(rb"(?:^|\x02)([ -+\--~]{1,60}),V[^,\r\n]*,(\d{1,2}),\d+KB")
_ERRORS = re.compile(rb"ERRORS: +[01] +[0-9A-F]{8} +([0-9A-F]{8})")
_STATUS = re.compile(rb"\x02((?:\d+,){11}\d+)\x03\s*\x02((?:\d+,){5}[^\x03]*)\x03\s*\x02[^\x03]*\x03")
_DPI_BY_DOTS_A_MM = {6: 152, 8: 203, 12: 300, 24: 600}
_ERROR_BITS: dict[int, Fault] = {
    0x01: "paper_out",
    0x02: "ribbon_out",
    0x04: "head_open",
    0x08: "cutter",
    0x30: "too_hot",
}
# 0x20 means that it is printing, which holds up nothing.
_TSPL_BITS: dict[int, Fault] = {
    0x01: "head_open",
    0x02: "paper_jam",
    0x04: "paper_out",
    0x08: "ribbon_out",
    0x10: "paused",
    0x80: "other",
}
_FLOW_CONTROL = b"\x11\x13"  # XON and XOFF, which a serial print server may pass on


class Reply(NamedTuple):
    speaks: Commands | None = None  # None where nothing was understood
    source: Source | None = None  # the fullest status that it gave
    faults: tuple[Fault, ...] = ()
    model: str = ""
    dpi: int | None = None


def understood(heard: bytes) -> Reply:
    """An answer in either language. ZPL's may come with parts missing."""
    status_byte = heard.translate(None, _FLOW_CONTROL)
    if len(status_byte) == 1:
        return Reply("tspl", "ESC !?", _set_in(status_byte[0], _TSPL_BITS))
    identity, errors, status = (pattern.search(heard) for pattern in (_IDENTITY, _ERRORS, _STATUS))
    if not (identity or errors or status):
        return Reply()
    faults = _set_in(int(errors[1], 16), _ERROR_BITS) if errors else ()
    if status:
        faults += _flagged(status[1].split(b","), status[2].split(b","))
    return Reply(
        speaks="zpl",
        source="~HS" if status else "~HQES" if errors else None,
        faults=tuple(dict.fromkeys(faults)),
        model=identity[1].decode() if identity else "",
        dpi=_DPI_BY_DOTS_A_MM.get(int(identity[2])) if identity else None,
    )


def _set_in(bits: int, meanings: dict[int, Fault]) -> tuple[Fault, ...]:
    return tuple(fault for mask, fault in meanings.items() if bits & mask)


def _flagged(first: list[bytes], second: list[bytes]) -> tuple[Fault, ...]:
    """The flags in the first two strings of ~HS."""
    flags: dict[Fault, bytes] = {
        "paper_out": first[1],
        "head_open": second[2],
        # Direct thermal printing needs no ribbon.
        "ribbon_out": second[3] if second[4] == b"1" else b"0",
        "too_hot": first[11],
        "buffer_full": first[5],
        "paused": first[2],
    }
    return tuple(fault for fault, flag in flags.items() if flag == b"1")
