"""The reasons for which a result is incomplete."""

from carbonline.models.footprint.result import Gap
from carbonline.models.footprint.routes import UNWEIGHED
from carbonline.models.naming import unit_text
from carbonline.models.periods import Period
from carbonline.models.pricing import Need
from carbonline.models.recipes.nesting import MOST_LEVELS
from carbonline.models.rules.names import BASES, STAGES
from carbonline.models.text import Text


def no_output(product: str, period: Period) -> Gap:
    return Gap(
        "output",
        Text(
            f"{product} has no output in {period}. Send its production events.",
            f"{product} 在 {period} 期间没有产量。请发送其产量事件。",
        ),
    )


def no_factor(need: Need, when: str) -> Gap:
    if need.is_gas:
        return Gap(
            need.item,
            Text(
                f"{need.item} is not in the GWP table. Correct the name, or give its value under [gwp].",
                f"GWP 表中没有 {need.item}。请更正名称，或在 [gwp] 中给出其数值。",
            ),
        )
    return Gap(
        need.item,
        Text(
            f"{need.item} has no factor per {need.unit} in force for {when}. Add one to the plant's factors.",
            f"{need.item} 在 {when} 没有按“{unit_text(need.unit).zh}”计的有效排放因子。请添加该项目的因子。",
        ),
    )


def no_price(need: Need, when: str, carried: str = "") -> Gap:
    if need.unit != UNWEIGHED:
        return no_factor(need, when)
    return Gap(
        f"{carried}.mass_kg",
        Text(
            f"{carried} has a route, and its mass is not known. Add mass_kg to the item in the plant file.",
            f"{carried} 设有运输路线，但其质量未知。请在工厂设置中为该项目补充 mass_kg。",
        ),
    )


def part_never_made(part: str, period: Period) -> Gap:
    return Gap(
        part,
        Text(
            f"The part {part} is used, and has no output up to {period.end}. Send its production events.",
            f"自制件 {part} 已被使用，但截至 {period.end} 没有产量。请发送其产量事件。",
        ),
    )


def part_from_nothing(part: str, period: Period) -> Gap:
    return Gap(
        part,
        Text(
            f"The part {part} has output in {period}, and no inputs. Send their events, or load its bill.",
            f"自制件 {part} 在 {period} 期间有产量，却没有任何投入。请发送其消耗事件，或导入其物料清单。",
        ),
    )


def part_in_other_unit(part: str, unit: str, own: str) -> Gap:
    return Gap(
        f"{part}.unit",
        Text(
            f"The part {part} is counted in {own} and used in {unit}. Correct the bookings, or add its mass_kg.",
            f"自制件 {part} 以 {own} 计量，领用却以 {unit} 计。请更正记录，或补充其 mass_kg。",
        ),
    )


def part_within_itself(path: tuple[str, ...]) -> Gap:
    way = " → ".join(path)
    return Gap(
        path[-1],
        Text(
            f"Parts contain themselves, or nest over {MOST_LEVELS} levels: {way}. Correct the bookings. If a shared"
            " process draws the part, list it in the bills of those that use it.",
            f"自制件循环引用，或嵌套超过 {MOST_LEVELS} 层：{way}。请更正记录；"
            "若由共用工序领用，请将其列入使用者的物料清单。",
        ),
    )


def empty_stage(stage: str) -> Gap:
    return Gap(
        stage,
        Text(
            f"The stage {stage} has neither events nor a scenario. Send its events, or add a scenario.",
            f"{STAGES[stage].zh}阶段（{stage}）既没有事件也没有情景。请发送事件或添加情景。",
        ),
    )


def no_basis(key: str, process: str, basis: str) -> Gap:
    return Gap(
        key,
        Text(
            f"{process} is split by {BASES[basis].en}, and {key} is not given. Add it, or choose another basis.",
            f"{process} 按{BASES[basis].zh}分配，但缺少 {key}。请补充，或改用其他分配依据。",
        ),
    )
