"""Choosing a QR code's mask. The library's own search draws the symbol nine times, and takes most of a label's time.

A mask flips the same modules whatever the data are, so one drawing gives all eight symbols, which are scored at once.
"""

from functools import cache

import numpy as np
import qrcode
from numpy.typing import NDArray

Modules = NDArray[np.bool_]

_MASKS = range(8)
# Dark, light, three dark, light, dark, with four light ones on either side: a scanner takes it for a finder pattern.
_LIKE_A_FINDER = 0b10111010000, 0b00001011101


def symbol_of(text: str) -> Modules:
    """At error correction level M, without the quiet zone. True is dark."""
    code = qrcode.QRCode(error_correction=qrcode.ERROR_CORRECT_M, border=0, mask_pattern=0)
    # As one segment, so that the symbol's size follows from the text's length alone.
    code.add_data(text, optimize=0)
    symbols = np.array(code.get_matrix(), dtype=bool) ^ _flips(code.version)
    best: Modules = symbols[np.argmin(_penalties(symbols))]
    return best


@cache
def _flips(version: int) -> Modules:
    """For each mask, the modules in which its symbol differs from the first mask's."""
    codes = [qrcode.QRCode(version, qrcode.ERROR_CORRECT_M, border=0, mask_pattern=mask) for mask in _MASKS]
    for code in codes:
        code.add_data("x")
    symbols = np.array([code.get_matrix() for code in codes], dtype=bool)
    flips: Modules = symbols ^ symbols[0]
    return flips


def _penalties(symbols: Modules) -> NDArray[np.int64]:
    """For each symbol, the points for long runs, blocks of one colour, false finder patterns and uneven darkness."""
    count, side, _ = symbols.shape
    lines = np.concatenate([symbols, symbols.transpose(0, 2, 1)], axis=1)
    same = lines[..., 1:] == lines[..., :-1]
    five_alike = same[..., :-3] & same[..., 1:-2] & same[..., 2:-1] & same[..., 3:]
    goes_on = five_alike[..., 1:] & five_alike[..., :-1]
    blocks = same[:, : side - 1] & same[:, 1:side] & (symbols[:, 1:, 1:] == symbols[:, :-1, 1:])
    eleven = np.zeros((count, 2 * side, side - 10), dtype=np.uint16)
    for offset in range(11):
        eleven += eleven + lines[..., offset : side - 10 + offset]
    finders = (eleven == _LIKE_A_FINDER[0]) | (eleven == _LIKE_A_FINDER[1])

    def counted(flags: Modules) -> NDArray[np.int64]:
        return np.array([np.count_nonzero(one) for one in flags])

    # A run of five costs 3 points, and each further module 1.
    runs = 3 * counted(five_alike) - 2 * counted(goes_on)
    uneven = (np.abs(counted(symbols) / side**2 * 100 - 50) / 5).astype(np.int64)
    points: NDArray[np.int64] = runs + 3 * counted(blocks) + 40 * counted(finders) + 10 * uneven
    return points
