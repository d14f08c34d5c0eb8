"""A factor that is ten times off what is known. That is most often a slipped decimal point, or tonnes for kg."""

from collections.abc import Iterable, Sequence
from datetime import date
from math import inf
from statistics import median
from typing import NamedTuple

from carbonline.models.factors import Factor
from carbonline.models.naming import unit_text
from carbonline.models.plant import Plant
from carbonline.models.rounding import display
from carbonline.models.text import Text
from carbonline.streams.files import library

TIMES = 10
_AS_PUBLISHED = 2  # within so many times of any one peer, a figure is not odd, whatever the others are
_ROUNDING = 1e-9
_MOST_NAMES = 2000  # that are looked up in the library for one table
_ADVICE = Text("Check its decimal point and its unit.", "请核对小数点和单位。")


class Doubt(NamedTuple):
    factor: Factor
    text: Text


def doubts_of(plant: Plant, new: Iterable[Factor], known: Sequence[Factor]) -> list[Doubt]:
    """A factor is held against its last version. One that has none is held against the library."""
    in_order = sorted(known, key=lambda factor: factor.valid_from or date.min)
    in_slot = {factor.slot: factor for factor in in_order}
    newest = {_series(plant, factor): factor for factor in in_order}
    found, looked_up = [], 0
    for factor in (factor for factor in new if factor != in_slot.get(factor.slot)):
        cause = None
        if last := in_slot.get(factor.slot) or newest.get(_series(plant, factor)):
            cause = _off_its_last(factor, last)
        elif (looked_up := looked_up + 1) <= _MOST_NAMES:
            cause = _off_its_peers(factor, library.peers(factor, _names(plant, factor)))
        newest.setdefault(_series(plant, factor), factor)
        if cause:
            name, figure = plant.item_name(plant.own_name(factor.item)), _figure(factor.value, factor.unit)
            said = Text(f"{name.en}: {figure.en} {cause.en}", f"{name.zh}：{figure.zh} {cause.zh}")
            found.append(Doubt(factor, Text.join([said, _ADVICE])))
    return found


def _series(plant: Plant, factor: Factor) -> tuple[object, ...]:
    return plant.own_name(factor.item), factor.supplier, factor.measure[:2]


def _names(plant: Plant, factor: Factor) -> list[str]:
    title = plant.item_name(plant.own_name(factor.item))
    return list(dict.fromkeys(filter(None, (factor.name_zh, factor.name, title.zh, title.en, factor.item))))


def _per_base(factor: Factor) -> float:
    return factor.value * factor.measure.scale


def _times(one: float, other: float) -> float:
    """The larger over the smaller."""
    if one == other:
        return 1
    return max(one / other, other / one) * (1 + _ROUNDING) if one * other > 0 else inf


def _figure(value: float, unit: str) -> Text:
    return Text(f"{value:g} {unit}", f"{value:g} {unit_text(unit).zh}")


def _off(times: float, en: str, zh: str) -> Text:
    if times == inf:
        return Text(f"is far from {en}.", f"与{zh}相差悬殊。")
    return Text(f"is {display(round(times))} times off {en}.", f"与{zh}相差约 {display(round(times))} 倍。")


def _off_its_last(factor: Factor, last: Factor) -> Text | None:
    times, figure = _times(_per_base(factor), _per_base(last)), _figure(last.value, last.unit)
    return _off(times, f"its last version, {figure.en}", f"上一版本（{figure.zh}）") if times >= TIMES else None


def _off_its_peers(factor: Factor, peers: Sequence[Factor]) -> Text | None:
    own, values = _per_base(factor), list(map(_per_base, peers))
    if not values or any(_times(own, value) <= _AS_PUBLISHED for value in values):
        return None
    if (times := _times(own, middle := median(values))) < TIMES:
        return None
    like = min(peers, key=lambda peer: abs(_per_base(peer) - middle))
    figure = _figure(float(f"{middle / factor.measure.scale:.3g}"), factor.unit)
    return _off(
        times,
        f"the library's like entries, such as {like.name}, which lie around {figure.en}",
        f"因子库中的同类条目（如{like.name_zh}，中位数 {figure.zh}）",
    )
