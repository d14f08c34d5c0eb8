"""How numbers are shown to people, and how they are compared with a limit."""

from decimal import ROUND_HALF_UP, Context, Decimal

_CONTEXT = Context(prec=400, rounding=ROUND_HALF_UP)
_FIGURES = 4
_MOST_DECIMALS = 9


def display(value: float | None, *, limit: float | None = None, grouped: bool = False) -> str:
    """Four significant figures, halves away from zero, whole digits kept, no trailing zeros: 210.8, 5, 12346.

    A value that is not `limit` gets the decimals that tell it from it.
    """
    if value is None:
        return "–"
    exact = _decimal(value)
    return _written(exact, max(_FIGURES - 1 - exact.adjusted(), 0), None if limit is None else _decimal(limit), grouped)


def percent(share: float | None, *, signed: bool = False, limit: float | None = None) -> str:
    """Two decimals. More where a share would read as a limit that it is not.

    Unless `limit` is given, that is any whole or half percent, and for a signed change any multiple of 2.5%.
    """
    if share is None:
        return "–"
    exact = _decimal(comparable(share)) * 100
    step = Decimal("2.5" if signed else "0.5")
    nearest = _decimal(limit * 100).copy_sign(exact) if limit else round(exact / step) * step
    text = _written(exact, 2, nearest or None, False)
    return f"{'+' if signed and exact > 0 and text != '0' else ''}{text}%"


def _decimal(value: float) -> Decimal:
    # Fourteen figures, so that float noise cannot decide a half.
    return Decimal(f"{value:.14g}")


def _written(exact: Decimal, decimals: int, unlike: Decimal | None, grouped: bool) -> str:
    rounded = _CONTEXT.quantize(exact, Decimal(1).scaleb(-decimals))
    if rounded == unlike != exact and decimals < _MOST_DECIMALS:
        return _written(exact, decimals + 1, unlike, grouped)
    return format(_CONTEXT.normalize(rounded), ",f" if grouped else "f") if rounded else "0"


def comparable(number: float) -> float:
    """Nine decimals, so that exactly 5% is neither more nor less than 5%."""
    return round(float(number), 9) + 0.0
