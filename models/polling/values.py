"""The number in a meter's reply. What is no number is no reading, and never a zero."""

import math
import struct
from collections.abc import Sequence
from decimal import Decimal

import numpy as np

from carbonline.models.exact import EXACT, LARGEST, QUANTUM
from carbonline.models.plant.poll import Format, WordOrder
from carbonline.models.text import Refusal, Text

_STRUCT: dict[Format, str] = {
    "uint16": ">H",
    "int16": ">h",
    "uint32": ">I",
    "int32": ">i",
    "float32": ">f",
    "uint64": ">Q",
    "int64": ">q",
    "float64": ">d",
}
_SIGN_BIT = 0x80


class NoReading(Refusal):
    """Why a poll gave no value."""


def _no_value(data: bytes) -> NoReading:
    sent = data.hex(" ").upper()
    return NoReading(
        Text(
            f"The meter sent {sent}, which stands for no value. Check the meter, and what is read from it.",
            f"计量表返回 {sent}，表示没有有效数值。请检查计量表及所读的数据项。",
        )
    )


def register_number(words: Sequence[int], format: Format, word_order: WordOrder) -> Decimal:
    """What Modbus registers hold, before scaling."""
    data = b"".join(word.to_bytes(2) for word in (words if word_order == "big" else reversed(words)))
    (number,) = struct.unpack(_STRUCT[format], data)
    top = 2 ** (8 * len(data) - 1)
    is_at_a_limit = format.startswith("int") and number in (-top, top - 1)
    if set(data) == {0xFF} or is_at_a_limit or not math.isfinite(number):
        raise _no_value(data)
    # In its shortest spelling: 1234.56, where the nearest single-precision number is 1234.56005859375.
    return Decimal(str(np.float32(number) if format == "float32" else number))


def dlt645_number(data_id: str, data: bytes) -> Decimal:
    """Packed decimal digits, low byte first: XXXXXX.XX kWh or XX.XXXX kW.

    Power and combined energy can be negative, and have their sign in the highest bit.
    """
    is_power = data_id.startswith("02")
    size, decimals = (3, 4) if is_power else (4, 2)
    if len(data) != size:
        raise _no_value(data)
    digits = bytearray(reversed(data))
    is_negative = (is_power or data_id.startswith("0000")) and digits[0] >= _SIGN_BIT
    if is_negative:
        digits[0] -= _SIGN_BIT
    if not digits.hex().isdecimal():
        raise _no_value(data)
    return Decimal(-int(digits.hex()) if is_negative else int(digits.hex())).scaleb(-decimals)


def as_displayed(number: Decimal, scale: Decimal) -> Decimal:
    """The reading, if the ledger can take it."""
    value = EXACT.multiply(number, scale)
    if value != 0 and not QUANTUM <= value < LARGEST:
        raise NoReading(
            Text(
                f"The meter gives {value:.6g}, which cannot be a reading. Check format and word order against the"
                " display; if that is negative too, check the transformers' direction.",
                f"读到 {value:.6g}，不可能是正常读数。请对照表盘核对数据格式和字序；若表盘也为负数，请检查互感器方向。",
            )
        )
    return EXACT.quantize(value.copy_abs(), QUANTUM).normalize(EXACT)
