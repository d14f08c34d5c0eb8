"""Columns beside a meter's values that say whose they are, or what they measure."""

import re
from collections.abc import Sequence

from carbonline.models.plant.meters import Meter
from carbonline.models.text import Refusal, Text, shown
from carbonline.streams.files.context import Context
from carbonline.streams.files.grid import fold
from carbonline.streams.files.header_units import base_of, stated_in
from carbonline.streams.files.questions import MOST_ANSWERS, Answer, Question
from carbonline.streams.files.samples import content_of
from carbonline.streams.files.senses import Sense, are_bands, fuel_in, sense_of, words_of
from carbonline.streams.files.value_columns import misfit, power_or_energy

_IDENTIFIES = re.compile(
    r"(?:户号|户名|表号|表计|电表|电能表|仪表|计量[点表]|资产|测点|测量点|设备|回路|线路|车间|用户|表)(?:编?号|编码|名称?|地址|id)?$"
    r"|\b(?:meter|account|serial|entity|statistic|device|sensor|tag|site|premise|mpan|mprn|esiid|ean|nmi|pod|zählpunkt"
    r"|location|circuit|feeder)[ .-]*(?:id|no\.?|nr\.?|number|name|code|point|#)?$"
)
_DESCRIBES = re.compile(
    r"类型|类别|种类|数据项|项目|名称|方向|指标|参数|介质|正反|相别"
    r"|\b(?:type|register|channel|direction|flow|measure\w*|parameter|metric|quantity|obis|description|service"
    r"|commodity|fuel|utility|name|variable|series|suffix)\b"
)
_POWER = re.compile(r"功率|需量|^负荷$|demand|(?:active|real) power|^(?:power|load)$")
_ONE_SERIES = Text("they are one series, as after a change of meter", "它们是同一组数据，例如换过表")
_ALL_METERS = Text(
    "Leave out --meter to read each row on the meter that it names.", "去掉 --meter 则各行记到其注明的计量表。"
)


def identifies(name: str) -> bool:
    return bool(_IDENTIFIES.search(words_of(name)))


def names_series(name: str) -> bool:
    return identifies(name) or bool(_DESCRIBES.search(words_of(name)))


def which_series(name: str, texts: Sequence[str], rows: tuple[int, int] | None, context: Context) -> Question:
    """`rows` are two with the same time. Without any, the column's values may be one series after all."""
    groups: dict[str, list[str]] = {}
    for text in texts:
        groups.setdefault(sense_of(text).rest if sense_of(text).band else f"\0{text}", []).append(text)
    # The bands of one direction are one answer.
    offered = [part for group in groups.values() for part in ([group] if are_bands(group) else [[t] for t in group])]
    answers = [Answer.where(name, *group) for group in offered[:MOST_ANSWERS]]
    if rows is None:
        answers.append(Answer.of("ignore", name, _ONE_SERIES))
        clash = Text.same("")
    else:
        clash = Text(
            f" (rows {rows[0]} and {rows[1]} have the same time)", f"（第 {rows[0]} 行和第 {rows[1]} 行的时间相同）"
        )
    listed = ", ".join(map(shown, texts[:MOST_ANSWERS])) + ", …" * (len(texts) > MOST_ANSWERS)
    asked = Text(
        f"holds several series{clash.en}. Column {shown(name)} tells them apart, with {listed}. Which is to be read?",
        f"含有多组数据{clash.zh}，由 {shown(name)} 列区分：{listed}。应读取哪一组？",
    )
    names_meters = context.meter and fold(name) in ("meter", "meterid", "计量表", "表号", "电表")
    return Question(asked, answers, hint=_ALL_METERS if names_meters else None)


class Descriptions:
    """Checks that a meter's own export is one series, and of that meter's kind."""

    def __init__(self, context: Context, meter_id: str, meter: Meter, *, has_unit: bool) -> None:
        self._context, self._id, self._meter, self._has_unit = context, meter_id, meter, has_unit
        self.unit: str | None = None  # as a describing cell states it

    def check_units(self, name: str, texts: list[str]) -> None:
        kinds = {base_of(text) or sense_of(text).measure for text in texts}
        if len(kinds - {"plain"}) > 1:
            raise which_series(name, texts, None, self._context)
        for text in texts:
            self._refuse_misfit(name, text, sense_of(text)._replace(unit=text if base_of(text) else None))

    def check(self, name: str, texts: list[str], *, chosen: bool) -> None:
        """`chosen` says that the user has picked these values."""
        if identifies(name) and not chosen:
            self._check_owner(name, texts)
        if not texts or any(content_of(text) != "text" for text in texts):
            return
        describes = bool(_DESCRIBES.search(words_of(name)))
        kinds = {_kind_of(text) if describes else _is_sent_out(text) for text in texts}
        if len(kinds) > 1 and not chosen and (describes or len(texts) < 5):
            raise which_series(name, texts, None, self._context)
        if describes:
            self._check_meaning(name, texts[0], chosen=chosen)

    def _check_owner(self, name: str, texts: list[str]) -> None:
        plant = self._context.plant
        meters = {self._context.known(plant, "meter", text) or text for text in texts}
        if len(meters) > 1:
            raise which_series(name, texts, None, self._context)
        if plant and (others := meters & plant.meters.keys() - {self._id}):
            other = others.pop()
            asked = Text(
                f"column {shown(name)} names the meter {other}. Are its readings to be booked on {self._id}?",
                f"列 {shown(name)} 中是计量表 {other}。其读数确实要记到 {self._id} 吗？",
            )
            raise Question(asked, [Answer.where(name, texts[0])], hint=_ALL_METERS)

    def _refuse_misfit(self, name: str, text: str, sense: Sense) -> None:
        place = Text(f"by column {shown(name)}, the series", f"按 {shown(name)} 列，这组数据")
        if cause := misfit(text, place, sense, self._id, self._meter):
            raise Refusal(cause)

    def _check_meaning(self, name: str, text: str, *, chosen: bool) -> None:
        sense, meter, answered = sense_of(text), self._meter, self._context.choices.unit
        self._refuse_misfit(name, text, sense)
        if stated_in(text).doubt and re.search(r"[(\[（]", text) and not (answered or self._has_unit):
            asked = Text(
                f"the unit in {shown(text)} is not known. Are the numbers in {meter.unit}?",
                f"无法识别 {shown(text)} 中的单位。这些数值的单位是 {meter.unit} 吗？",
            )
            raise Question(asked, [Answer.of("unit", meter.unit)])
        if _is_power(text) and meter.kind != "power" and not (answered or self._has_unit):
            raise power_or_energy(text, self._id, meter)
        counts = sense.measure == "count" and meter.kind == "interval"
        if (sense.flow == "out" or counts) and not chosen:
            what = Text("running counts", "累计示数") if counts else Text("energy sent out", "反向（送出）电量")
            asked = Text(
                f"column {shown(name)} says {shown(text)}, which is {what.en}, and {self._id} takes the energy used."
                " Is it this meter's?",
                f"列 {shown(name)} 为 {shown(text)}，即{what.zh}，而 {self._id} 记录的是用量。它确实是该表的读数吗？",
            )
            raise Question(asked, [Answer.where(name, text)])
        self.unit = sense.unit or self.unit


def _is_power(text: str) -> bool:
    return sense_of(text).measure == "power" and bool(_POWER.search(words_of(text)))


def _is_sent_out(text: str) -> bool:
    return sense_of(text).flow == "out" or bool(re.search("发电|generat", fold(text)))


def _kind_of(text: str) -> tuple[object, ...]:
    sense = sense_of(text)
    measure = sense.measure if sense.measure in ("money", "reactive", "count") else None
    return _is_sent_out(text), _is_power(text), measure, sense.unit and fold(sense.unit), fuel_in(text)
