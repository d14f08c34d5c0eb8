"""What the data review says about meters and sources that are silent, irregular or have gaps."""

from collections.abc import Sequence
from datetime import datetime

from carbonline.models.alerts import Finding
from carbonline.models.meters.outcome import VERDICTS, Verdict
from carbonline.models.periods import Period
from carbonline.models.plant import Plant
from carbonline.models.review.history import CLAUSE
from carbonline.models.rounding import display
from carbonline.models.text import Text

_MOST_CAUSES = 10


def silent_source(plant: Plant, name: str, last: datetime | None) -> Finding:
    hours = f"{plant.sources[name].cadence_hours:g}"
    expected = Text(
        f"It is expected at least every {hours} h. Its data are not judged until it reports.",
        f"该来源应至少每 {hours} 小时上报一次。恢复上报前暂缓判定其相关项目。",
    )
    return Finding(
        "silent_source",
        name,
        Text(f"Source {name} is silent", f"数据来源 {name} 已中断"),
        Text.join([_last_word(plant, last), expected]),
        Text(
            "Check the sender and send what is missing, or correct its cadence_hours.",
            "请检查发送方并补发缺失数据，或更正其最长发送间隔。",
        ),
    )


def silent_meter(plant: Plant, name: str, last: datetime | None) -> Finding:
    effect = Text("Use that it has not reported is missing from the footprints.", "未上报的用量不会计入碳足迹。")
    return Finding(
        "silent_meter",
        name,
        Text(f"Meter {name} is silent", f"计量表 {name} 已中断"),
        Text.join([_last_word(plant, last), effect]),
        Text(
            "Check the meter and its gateway. If it is out of use, set retired = true.",
            "请检查计量表及其网关。如已停用，请在工厂设置中将其设为已停用。",
        ),
    )


def _last_word(plant: Plant, last: datetime | None) -> Text:
    if last is None:
        return Text("Nothing has arrived from it yet.", "尚未收到任何数据。")
    when = f"{last.astimezone(plant.zone):%Y-%m-%d %H:%M}"
    return Text(f"Its newest data is from {when}.", f"最新数据的时间为 {when}。")


def irregularity(plant: Plant, verdict: Verdict, readings: int, last: datetime) -> Text:
    name, when = VERDICTS[verdict], f"{last.astimezone(plant.zone):%Y-%m-%d %H:%M}"
    return Text(f"{name.en}: {readings}, the latest at {when}.", f"{name.zh}：{readings} 条，最近一条在 {when}。")


def irregular_readings(meter: str, said: Sequence[Text]) -> Finding:
    return Finding(
        "irregular_readings",
        meter,
        Text(f"Meter {meter} has irregular readings", f"计量表 {meter} 存在异常读数"),
        Text("Some of its readings could not be booked as they came.", "部分读数无法按原样入账。"),
        Text(
            "The Data page lists them. Correct the meter's settings, or replace or void the readings.",
            "可在“数据”页面查看。请更正计量表设置，或更正、作废这些读数。",
        ),
        CLAUSE,
        tuple(said),
    )


def meter_gap(meter: str, gaps: Sequence[tuple[Period, float]], total_h: float) -> Finding:
    return Finding(
        "meter_gap",
        meter,
        Text(f"Meter {meter} has gaps", f"计量表 {meter} 数据有缺口"),
        Text(
            f"It does not account for {display(total_h)} h of the last year, and that use is in no footprint.",
            f"最近一年有 {display(total_h)} 小时没有计量数据，这部分用量未计入碳足迹。",
        ),
        Text(
            "Import the meter's own export for those days, or send an estimate as readings with a `note`.",
            "请导入计量表在这些日期的导出数据，或以读数形式补发估算值并填写备注。",
        ),
        CLAUSE,
        tuple(_gap_cause(*gap) for gap in gaps[:_MOST_CAUSES]),
    )


def _gap_cause(period: Period, hours: float) -> Text:
    return Text(f"{display(hours)} h", f"{display(hours)} 小时").at(str(period if period.length > 1 else period.start))
