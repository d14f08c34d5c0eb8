from typing import Annotated

import typer

from carbonline.labeling.checking import check_declarations
from carbonline.models.rounding import display, percent
from carbonline.models.rules.names import STATUSES
from carbonline.models.text import Text
from carbonline.models.validity import ValidityAssessment
from carbonline.service.commands._results import NOTHING_DECLARED
from carbonline.service.console import AsOf, JsonFlag, PlantOption, print_indented, print_json, print_table, say, words
from carbonline.service.wiring import local_actor, open_database

_PAUSED = Text("Paused", "暂停签发")


def command(
    product: Annotated[str | None, typer.Argument(metavar="[PRODUCT]", help="All products by default.")] = None,
    as_of: AsOf = None,
    plant: PlantOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Judge the latest declarations. With --as-of it only looks; without, it records ends and pauses, and alerts."""
    with open_database() as database:
        assessments, declared = check_declarations(database, plant, product=product, as_of=as_of, actor=local_actor())
    if as_json:
        print_json([assessment.summary() for assessment in assessments])
    elif assessments:
        _print(assessments)
    elif declared:
        say(Text(f"Nothing had been declared by {as_of}.", f"截至 {as_of} 尚无声明。"))
    else:
        say(NOTHING_DECLARED)


def _print(assessments: list[ValidityAssessment]) -> None:
    _print_statuses(assessments)
    if watched := [assessment for assessment in assessments if not assessment.end]:
        say("")
        _print_matching(watched)
    for assessment in assessments:
        if assessment.end:
            say("\n" + words(assessment.explanation))
            print_indented(assessment.end.causes)
        for finding in (*assessment.pauses, *assessment.warnings):
            say(f"\n! {words(finding.title)}" + (f" ({finding.clause})" if finding.clause else ""))
            print_indented([finding.detail, finding.action], "  ")
            print_indented(finding.causes)


def _print_statuses(assessments: list[ValidityAssessment]) -> None:
    headers = [
        ("Product", "产品"),
        ("Rule", "规则"),
        ("Status", "状态"),
        ("Declared", "声明值"),
        ("Rolling", "滚动值"),
        ("Activity", "活动数据影响"),
        ("Factors", "因子影响"),
    ]
    rows = [
        (
            assessment.declaration.product,
            assessment.declaration.rule.id,
            _PAUSED if assessment.paused else STATUSES[assessment.status],
            display(assessment.declaration.value),
            display(assessment.rolling.value if assessment.rolling.complete else None),
            percent(assessment.activity_effect, signed=True),
            percent(assessment.factor_effect, signed=True),
        )
        for assessment in assessments
    ]
    print_table([Text(*header) for header in headers], rows, numeric=(3, 4, 5, 6))


def _print_matching(assessments: list[ValidityAssessment]) -> None:
    """What drift is judged on."""
    headers = [
        ("Product", "产品"),
        ("Rule", "规则"),
        ("Matched effect", "匹配后影响"),
        ("Margin", "时间差容差"),
        ("Limit down", "下降限值"),
        ("Limit up", "上升限值"),
    ]
    rows = [
        (
            assessment.declaration.product,
            assessment.declaration.rule.id,
            percent(assessment.matched_effect, signed=True),
            *map(percent, (assessment.margin, *assessment.band)),
        )
        for assessment in assessments
    ]
    print_table([Text(*header) for header in headers], rows, numeric=(2, 3, 4, 5))
