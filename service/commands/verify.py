from typing import Annotated

import typer

from carbonline.labeling.plant_scope import plant_snapshot
from carbonline.models.text import Text
from carbonline.service.console import FAILED, PASSED, JsonFlag, PlantOption, print_indented, print_json, say, words
from carbonline.service.wiring import open_database
from carbonline.streams.verification import Verification, verify

_PARTS = {
    "chain": Text("The audit log's hash chain", "审计日志的哈希链"),
    "records": Text(
        "Plant files, factors, declarations and statuses against the log", "工厂文件、因子、声明和状态与日志一致"
    ),
    "declarations": Text("Declarations recomputed from their frozen data", "按冻结数据重算声明"),
    "ledger": Text("The ledger against the raw events", "台账与原始事件一致"),
}


def command(
    head: Annotated[
        str | None,
        typer.Option(metavar="HASH", help="The head that an earlier run printed, which must still be there."),
    ] = None,
    plant: PlantOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Check the audit log, recompute every declaration and compare the ledger with the events. Changes nothing."""
    with open_database() as database, plant_snapshot(database, plant) as (conn, chosen):
        found = verify(conn, chosen, head)
    if wrong := found.wrong_ledger_lines:
        found.faults["ledger"].append(
            Text(
                f"Lines that differ: {wrong}. `carbonline rebuild` mends them.",
                f"共 {wrong} 行不一致，可用 `carbonline rebuild` 修正。",
            )
        )
    if as_json:
        print_json(found.to_json())
    else:
        _print(found)
    raise typer.Exit(0 if found.is_sound else 1)


def _print(verified: Verification) -> None:
    for part, found in verified.faults.items():
        say(f"{words(FAILED if found else PASSED)} {words(_PARTS[part])}")
        print_indented(found, " " * 7)
    if verified.is_altered:
        say(
            Text(
                "Stored records were changed outside Carbonline, or are damaged. Compare them with a backup.",
                "存储的记录已在 Carbonline 之外被修改或已损坏。请与备份比对。",
            )
        )
    entries, declarations = verified.audit_entries, verified.declarations
    say(
        Text(
            f"Audit entries: {entries}. Declarations: {declarations}. Keep this head outside the database:",
            f"审计记录 {entries} 条，声明 {declarations} 份。请在数据库之外保存以下链头哈希值：",
        )
    )
    say(verified.head or "–")
