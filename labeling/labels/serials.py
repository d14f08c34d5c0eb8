"""Telling a product's serial from the other codes that a scanner meets."""

import re
from collections.abc import Iterable, Iterator

from carbonline.models.plant import Plant
from carbonline.models.plant.serials import fits
from carbonline.models.text import Text, shown

# Alone, or behind its application identifier.
_GTIN = re.compile(r"(?:01|\(01\))([0-9]{14})|([0-9]{8}|[0-9]{12,14})")


def products_of(plant: Plant, serial: str) -> list[str]:
    """Those whose pattern it fits."""
    return [name for name, one in plant.products.items() if one.serial_pattern and fits(one.serial_pattern, serial)]


def as_gtin(plant: Plant, code: str) -> Text | None:
    """Only the plant's own GTINs: one numeric serial in ten has a right check digit by chance."""
    if found := _GTIN.fullmatch(code):
        gtin = (found[1] or found[2]).zfill(14)
        if owner := next((name for name, product in plant.products.items() if product.gtin == gtin), None):
            return Text(
                f"{shown(code)} is the GTIN of {owner}, which every piece shares. Use the serial.",
                f"{shown(code)} 是 {owner} 的商品条码（GTIN），不是序列号。请改用序列号。",
            )
    return None


def objections(plant: Plant, product: str, serials: Iterable[str]) -> Iterator[Text]:
    """For serials that have no label yet. A pattern that changes later strands no stock."""
    pattern = plant.product(product).serial_pattern
    patterns = {one.serial_pattern for one in plant.products.values() if one.serial_pattern}
    for serial in serials:
        is_own = fits(pattern, serial) if pattern else not any(fits(other, serial) for other in patterns)
        if gtin := as_gtin(plant, serial):
            yield gtin
        elif not is_own:
            others = products_of(plant, serial)
            yield of_another(serial, others[0], product) if others else _misfit(serial, product, pattern or "")


def of_another(serial: str, owner: str, product: str) -> Text:
    return Text(
        f"{shown(serial)} is a serial of {owner}, not of {product}. Check the piece and the product chosen.",
        f"{shown(serial)} 是 {owner} 的序列号，不属于 {product}。请核对实物和所选产品。",
    )


def _misfit(serial: str, product: str, pattern: str) -> Text:
    return Text(
        f"{shown(serial)} is not a serial of {product}, whose pattern is {pattern}. Check the code.",
        f"{shown(serial)} 不符合 {product} 的序列号规则 {pattern}。请核对条码。",
    )
