"""What a scanned code names: a command, a label that is out, or a piece that has none."""

import re
from enum import StrEnum
from typing import NamedTuple

from carbonline.labeling.labels import links, serials
from carbonline.labeling.station import wording
from carbonline.models.plant import Plant
from carbonline.models.text import Refusal, one_line
from carbonline.store import labels
from carbonline.store.database import Connection
from carbonline.store.labels import Label

_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | {ord("。"): ord(".")}
_SYMBOLOGY = re.compile(r"^\][A-Za-z][0-9]")  # which a scanner can be set to send first
_SSCC = re.compile(r"(?:00|\(00\))([0-9]{18})")


class Command(StrEnum):
    """In the characters of Code 39, which every scanner reads."""

    CLOSE = "CMD-CLOSE"
    REPRINT = "CMD-REPRINT"
    REMOVE = "CMD-REMOVE"
    EMPTY = "CMD-EMPTY"
    YES = "CMD-YES"
    CANCEL = "CMD-CANCEL"


class Thing(NamedTuple):
    product: str
    serial: str
    label: Label | None


def cleaned(code: str) -> str:
    return _SYMBOLOGY.sub("", one_line(code.translate(_FULL_WIDTH)))


def command_in(code: str) -> Command | None:
    """One that was misread is refused, lest it become a serial."""
    if not code.upper().startswith("CMD-"):
        return None
    try:
        return Command(code.upper())
    except ValueError:
        raise Refusal(wording.no_such_command(code)) from None


def identify(conn: Connection, plant: Plant, chosen: str | None, code: str) -> Thing:
    if label := _linked(conn, plant, code):
        if chosen not in (None, label.product):
            raise Refusal(serials.of_another(label.name, label.product, chosen or ""))
        return Thing(label.product, label.serial, label)
    if gtin := serials.as_gtin(plant, code):
        raise Refusal(gtin)
    labelled = {one.product: one for one in labels.in_any_product(conn, plant.id, plant.products, code)}
    if chosen:
        # Without a pattern, another product's label is the only sign that the wrong product is chosen.
        if labelled and chosen not in labelled and not plant.product(chosen).serial_pattern:
            raise Refusal(serials.of_another(code, min(labelled), chosen))
        return Thing(chosen, code, labelled.get(chosen))
    candidates = sorted({*labelled, *serials.products_of(plant, code)})
    if len(candidates) != 1:
        raise Refusal(wording.which_product(code, candidates))
    return Thing(candidates[0], code, labelled.get(candidates[0]))


def _linked(conn: Connection, plant: Plant, code: str) -> Label | None:
    """By its own QR code, or by the barcode of its SSCC."""
    sscc, is_address = _SSCC.fullmatch(code), links.is_address(code)
    if not sscc and not is_address:
        return None
    link, _ = links.link_in(f"/00/{sscc[1]}" if sscc else code.partition("?")[0]) or ("", 0)
    label = labels.by_link(conn, link) if link.isprintable() else None
    if label and label.plant_id == plant.id:
        return label
    if is_address:
        raise Refusal(wording.foreign_address(code))
    return None
