"""The values that a gateway sends when a read fails: all bits set, or the sign bit alone, or all but the sign bit."""

from decimal import Decimal

from carbonline.models.exact import EXACT, QUANTUM

_PATTERNS = [pattern for bits in (24, 32, 48, 64) for pattern in (2**bits - 1, 2 ** (bits - 1), 2 ** (bits - 1) - 1)]
# Scaled down further, a code would keep too few of its digits to be told from a reading.
_SMALLEST = Decimal("0.001")


def _spellings(pattern: int) -> set[Decimal]:
    """Under each decimal scaling, as it is and as a double-precision number has rounded it, to twelve decimals."""
    scaled = [EXACT.scaleb(Decimal(pattern), shift) for shift in range(-22, 9)]
    rounded = [Decimal(repr(float(value))) for value in scaled] + [Decimal(f"{value:.15g}") for value in scaled]
    return {EXACT.quantize(value, QUANTUM) for value in (*scaled, *rounded) if value >= _SMALLEST}


ERROR_CODES = frozenset(value for pattern in _PATTERNS for value in _spellings(pattern))
