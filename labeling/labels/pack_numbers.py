"""The numbers of cartons and pallets, SSCCs among them."""

import re
from datetime import date

from carbonline.labeling.labels import links
from carbonline.models.plant import Plant
from carbonline.models.text import Refusal, Text
from carbonline.store import labels, packs
from carbonline.store.database import Connection
from carbonline.store.packs import PackKind

_SSCC_BODY = 17  # digits before the check digit


def _checked(body: str) -> str:
    # biip loads all of its tables on import, which only a plant with a GS1 prefix should wait for.
    from biip.checksums import gs1_standard_check_digit

    return f"{body}{gs1_standard_check_digit(body)}"


def is_sscc(plant: Plant, number: str) -> bool:
    """Eighteen digits, with the plant's GS1 company prefix after the first."""
    prefix = plant.label.gs1_company_prefix
    return bool(prefix and re.fullmatch("[0-9]{18}", number) and number[1:].startswith(prefix))


def objection(plant: Plant, number: str) -> Text | None:
    if not is_sscc(plant, number) or (right := _checked(number[:-1])) == number:
        return None
    return Text(
        f"SSCC {number} has a wrong check digit: the other digits give {right[-1]}. Look for a typing mistake.",
        f"SSCC {number} 的校验码有误，按其余数字应为 {right[-1]}。请检查是否输错。",
    )


def link_of(plant: Plant, product: str, number: str) -> str:
    return f"00/{number}" if is_sscc(plant, number) else links.new_link(plant.product(product).gtin, number, "")


def next_number(conn: Connection, plant: Plant, product: str, kind: PackKind, day: date) -> str:
    """Such as P260809-0001, or a pallet's SSCC. Numbers that a person or a program has used are passed over."""
    while True:
        if kind == "pallet" and plant.label.gs1_company_prefix:
            number = _next_sscc(conn, f"{plant.label.sscc_extension}{plant.label.gs1_company_prefix}")
        else:
            series = f"{kind[0].upper()}{day:%y%m%d}"
            number = f"{series}-{packs.count_on(conn, series):04}"
        is_named = labels.by_serial(conn, plant.id, product, [number])
        if not is_named and not labels.by_link(conn, link_of(plant, product, number)):
            return number


def _next_sscc(conn: Connection, series: str) -> str:
    body = f"{series}{packs.count_on(conn, series):0{_SSCC_BODY - len(series)}}"
    if len(body) > _SSCC_BODY:
        raise Refusal(
            Text(
                "every SSCC with this extension digit is used. Choose another digit.",
                "该扩展位下的 SSCC 已全部用完，请更换扩展位。",
            ).at("label.sscc_extension")
        )
    return _checked(body)
