"""What the gates of `quality` say."""

from carbonline.models.gates import quality
from carbonline.models.gates.case import Case
from carbonline.models.gates.wording import named
from carbonline.models.rounding import display, percent
from carbonline.models.text import Text

_SUBJECTS = {
    "secondary": Text("why secondary factors are used", "采用次级因子的理由"),
    "boundary": Text("why distribution is not counted", "不计入分销阶段的理由"),
    "allocation": Text("why a process is split on its basis", "所选分配基准的理由"),
}
# Where each is given, as the Chinese pages name it.
_PLACES = {"secondary": "报告信息", "boundary": "报告信息 › 产品描述", "allocation": "产线与工序 › {} › 分配理由"}


def rating(fact: quality.Unrated | quality.Rated, case: Case) -> Text:
    if isinstance(fact, quality.Unrated):
        what = named(case, fact.item)
        return Text(
            f"The factor of {what.en} is not rated. Give tir, ter and ger.",
            f"{what.zh} 的因子未评分。请在“排放因子”页评价其数据质量。",
        )
    if fact.dqr is None:
        return Text("No secondary factor is used.", "未使用次级因子。")
    dqr, worst = display(fact.dqr, limit=fact.limit), named(case, *fact.worst)
    if not fact.worst:
        return Text(f"DQR is {dqr}.", f"DQR 为 {dqr}。")
    return Text(
        f"DQR is {dqr}, worse than {fact.limit}. Find better factors for {worst.en}.",
        f"DQR 为 {dqr}，劣于 {fact.limit}。请为 {worst.zh} 选用质量更高的因子。",
    )


def years(fact: quality.TooOld | quality.Dated, case: Case) -> Text:
    if isinstance(fact, quality.TooOld):
        what, tir = named(case, fact.item), display(fact.tir)
        return Text(
            f"The factor of {what.en} is of {fact.year} and rated TiR {tir}; for this period its year earns"
            f" {fact.fitting_tir}. Correct tir, or load a newer factor.",
            f"{what.zh} 的因子为 {fact.year} 年数据，TiR 评为 {tir}，而按本核算期应为 {fact.fitting_tir}。"
            "请更正其评分，或导入更新的因子。",
        )
    if not fact.factors:
        return Text("No secondary factor has both a year and a TiR.", "没有同时注明年份和 TiR 的次级因子。")
    checked = Text(f"Factors checked: {fact.factors}.", f"已核对 {fact.factors} 个因子。")
    others = Text(
        f"Not checked, for want of a year or a TiR: {fact.others}.", f"另有 {fact.others} 个缺少年份或 TiR，未核对。"
    )
    return Text.join([checked, others]) if fact.others else checked


def reason(fact: quality.Unreasoned | quality.Reasoned, case: Case) -> Text:
    if isinstance(fact, quality.Unreasoned):
        subject = _SUBJECTS[fact.subject]
        place = _PLACES[fact.subject].format(fact.key.removeprefix("processes.").removesuffix(".reason"))
        return Text(
            f"The plant has not said {subject.en}. Give {fact.key} in the plant file.",
            f"未说明{subject.zh}。请在“设置 › {place}”中填写。",
        )
    if fact.reasons:
        return Text("Each is in the plant file.", "均已说明。")
    return Text("This result needs none.", "本结果无需另作说明。")


def primary(fact: quality.Primary, case: Case) -> Text:
    share, calculated = percent(fact.share), percent(fact.calculated_share)
    found = Text(
        f"{share} of the footprint is measured directly or has a primary factor. The standard sets no minimum.",
        f"碳足迹的 {share} 来自直接计量的排放或初级因子。标准未规定下限。",
    )
    also = Text(f"{calculated} rests on calculated quantities.", f"另有 {calculated} 基于计算得到的用量。")
    return Text.join([found, also]) if fact.calculated_share else found
