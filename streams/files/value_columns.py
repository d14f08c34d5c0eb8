"""Which columns hold a meter's values: the count for a register, the use for an interval meter, and nothing else."""

import re
from collections.abc import Callable

from carbonline.models.plant.meters import Meter
from carbonline.models.text import Text, shown
from carbonline.models.units import parse_unit
from carbonline.streams.files.header_units import base_of
from carbonline.streams.files.headers import Layout, Sum
from carbonline.streams.files.questions import MOST_ANSWERS, Answer, Question
from carbonline.streams.files.senses import NOT_A_QUANTITY, TOTAL_BAND, Measure, Sense, are_bands, sense_of

PLUS = " + "  # between the names of columns that are to be added up
_PART = re.compile(r"\d|(?<![A-Za-z])[ABC](?![A-Za-z])")
_TAKES: dict[str, tuple[Measure, ...]] = {
    "register": ("count", "plain", "use"),
    "interval": ("use", "plain", "count"),
    "power": ("power", "plain", "use"),
}


def choose_value(layout: Layout, columns: list[int], meter: Meter | None, usual: list[int]) -> int | None:
    """One of the columns, with what is to be added to it in `layout.sums`. `usual` are those with a plain name.

    Without a meter it is the energy used. None where no column can be meant.
    """
    kind = meter.kind if meter else "interval"
    senses = {column: _sense(layout, column, columns) for column in columns}
    fitting = [column for column in columns if senses[column].measure in _TAKES[kind]]
    if meter:
        base = parse_unit(meter.unit).base
        fitting = [column for column in fitting if base_of(senses[column].unit) in (None, base)]
    if not fitting:
        # The check of its unit and meaning says why it cannot be read.
        closest = min(columns, key=lambda column: senses[column].measure in ("other", "ratio"), default=None)
        if closest is not None and senses[closest].measure == "other" and meter:
            _is_it_meant(layout, closest, Text("seems not to be a quantity used", "看起来不是用量"))
        return closest
    fitting = [column for column in fitting if senses[column].flow != "out"] or fitting
    if any(senses[c].flow == "in" or senses[c].measure == "use" or c in usual for c in fitting):
        fitting = [column for column in fitting if senses[column].flow != "beside"] or fitting
    counts = [column for column in fitting if senses[column].measure == "count"]
    earlier = [column for column in columns if senses[column].measure == "previous"]
    # The use on a bill is already multiplied, and the meter would multiply it again.
    subtracts = kind == "interval" and meter and (meter.multiplier != 1 or fitting == counts)
    if subtracts and len(counts) == len(earlier) == 1:
        layout.sums[counts[0]] = Sum(less=(earlier[0],))
        return counts[0]
    unexplained = [column for column in fitting if not says_what_it_is(senses[column]) and column not in usual]
    fitting = _of_its_kind(kind, {column: senses[column] for column in fitting})
    if kind != "power" and (banded := _banded(layout, fitting, senses)) is not None:
        return banded
    fitting = [c for c in fitting if says_what_it_is(senses[c]) or c in usual] or fitting
    totals = [column for column in fitting if senses[column].band == TOTAL_BAND]
    if len(totals) == 1 and (_are_phases(layout, fitting) or (kind == "register" and len(fitting) == 2)):
        fitting = totals
    elif len(plainly := [column for column in fitting if column in usual]) == 1:
        fitting = plainly
    first = senses[fitting[0]]
    if not (first.unit or first.flow or first.measure == "count" or first.reading or fitting[0] in usual):
        # "Workshop usage" beside "Office" may be one meter of two.
        fitting = sorted({*fitting, *unexplained})
    if len(fitting) > 1:
        layout.ask(which_value([layout.name(column) for column in fitting], may_add_up=_are_alike(layout, fitting)))
    elif senses[fitting[0]].flow == "out":
        _is_it_meant(layout, fitting[0], Text("is energy sent out", "是反向（送出）电量"))
    return fitting[0]


def _is_it_meant(layout: Layout, column: int, doubt: Text) -> None:
    name = layout.name(column)
    asked = Text(
        f"column {shown(name)} {doubt.en}, and no other has the values. Is it to be read?",
        f"列 {shown(name)} {doubt.zh}，而表中没有其他数值列。确实要读取它吗？",
    )
    layout.ask(Question(asked, [Answer.of("value_column", name)]))


def says_what_it_is(sense: Sense) -> bool:
    return bool(sense.unit or sense.flow or sense.band or sense.reading or sense.energy or sense.measure != "plain")


def _of_its_kind(kind: str, senses: dict[int, Sense]) -> list[int]:
    """The columns that say that they are what this kind of meter takes, or else do not say otherwise."""
    tests: list[Callable[[Sense], bool]]
    if kind == "register":
        tests = [lambda s: s.measure == "count", lambda s: s.reading, lambda s: s.measure != "use"]
    elif kind == "power":
        tests = [lambda s: s.measure == "power"]
    else:
        tests = [lambda s: s.measure == "use" or (s.measure == "plain" and not s.reading and says_what_it_is(s))]
        tests += [lambda s: s.measure != "count"]
    return next(filter(None, ([c for c, sense in senses.items() if test(sense)] for test in tests)), list(senses))


def _sense(layout: Layout, column: int, columns: list[int]) -> Sense:
    sense = sense_of(layout.name(column))
    others = [sense_of(layout.name(other)) for other in columns[:60] if other != column]
    if sense.measure == "plain" and sense.reading and any(other.measure == "previous" for other in others):
        return sense._replace(measure="count")
    if sense.measure == "other" and sense.band == "day" and any(other.band == "night" for other in others):
        return sense._replace(measure="plain")
    return sense


def _are_phases(layout: Layout, columns: list[int]) -> bool:
    marks = ("l1", "l2", "l3", "phase", "a相", "b相", "c相", "(a)", "(b)", "(c)")
    return sum(any(mark in layout.name(column).lower() for mark in marks) for column in columns) == len(columns) - 1


def _banded(layout: Layout, columns: list[int], senses: dict[int, Sense]) -> int | None:
    """Time-of-use bands add up. Their total, where there is one, is read and checked against them."""
    bands = [column for column in columns if senses[column].band not in (None, TOTAL_BAND)]
    if not are_bands([layout.name(column) for column in bands]):
        return None
    rest = senses[bands[0]].rest
    others = [column for column in columns if column not in bands]
    totals = [
        c for c in others if senses[c].band or senses[c].rest == rest or senses[c].measure == "use" or senses[c].unit
    ]
    totals = [c for c in totals if senses[c].band] or totals
    if len(totals) > 1:
        return None
    main = totals[0] if totals else bands[0]
    layout.sums[main] = Sum(parts=tuple(bands)) if totals else Sum(more=tuple(bands[1:]))
    return main


def _are_alike(layout: Layout, columns: list[int]) -> bool:
    """Whether the headers differ only by a number or a phase's letter, as those of one meter's parts do."""
    return len({_PART.sub("", layout.name(column)) for column in columns}) == 1 and len(columns) <= 4


def which_value(names: list[str], *, may_add_up: bool = False) -> Question:
    listed = ", ".join(map(shown, names[:MOST_ANSWERS]))
    asked = Text(
        f"no header says which column has the values: it may be {listed}. Which is to be read?",
        f"无法从表头确定数值列，可能是 {listed}。应读取哪一列？",
    )
    answers = [Answer.of("value_column", name) for name in names[:MOST_ANSWERS]]
    if may_add_up:
        their_sum = Text("their sum, if they are this meter's phases or bands", "相加（它们是该表的各相或各时段）")
        answers.append(Answer.of("value_column", PLUS.join(names), their_sum))
    return Question(asked, answers)


def misfit(name: str, what: Text, sense: Sense, meter_id: str | None, meter: Meter | None) -> Text | None:
    """Why numbers of this sense are no quantity, or none of this meter's. `what` says where the name stands."""
    place = Text(f"{what.en} {shown(name)}", f"{what.zh} {shown(name)} ")
    if meant := NOT_A_QUANTITY.get(sense.measure):
        return Text(
            f"{place.en} is {meant.en}, which is not a quantity used. Export the quantity itself.",
            f"{place.zh}是{meant.zh}，不是用量。请导出用量本身。",
        )
    if meter is None:
        return None
    if sense.unit and (sense.unit == "%" or parse_unit(sense.unit).base != parse_unit(meter.unit).base):
        remedy = Text("Check the column and the meter.", "请核对列和计量表。")
        if base_of(sense.unit) == "kW":
            remedy = Text(
                'Power is not energy: it needs a meter with kind = "power".',
                '功率不是电量，须使用 kind = "power" 的计量表。',
            )
        cause = Text(
            f"{place.en} is in {sense.unit}, and {meter_id} measures {meter.unit}.",
            f"{place.zh}的单位是 {sense.unit}，而 {meter_id} 计量 {meter.unit}。",
        )
        return Text.join([cause, remedy])
    return None


def power_or_energy(name: str, meter_id: str, meter: Meter) -> Question:
    asked = Text(
        f"{shown(name)} speaks of power, and {meter_id} measures {meter.unit}. Power is not energy: it needs"
        ' a meter with kind = "power".',
        f'{shown(name)} 是功率，而 {meter_id} 计量 {meter.unit}。功率不是电量，须使用 kind = "power" 的计量表。',
    )
    return Question(
        asked, [Answer.of("unit", meter.unit, Text("the values are energy after all", "这些数值其实是电量"))]
    )
