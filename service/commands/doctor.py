from collections import Counter

import typer

from carbonline.models.text import Text
from carbonline.service.console import FAILED, PASSED, JsonFlag, PlantOption, print_json, say, words
from carbonline.service.settings import Settings

_MARKS = {
    "ok": PASSED,
    "warning": Text("[warn]", "[注意]"),
    "failed": FAILED,
    "skipped": Text("[skip]", "[跳过]"),
}
_PARTS = {
    "database": Text("Database", "数据库"),
    "settings": Text("Settings", "设置"),
    "backups": Text("Backups", "备份"),
    "broker": Text("Broker", "消息代理"),
    "topics": Text("Topics", "主题"),
    "clock": Text("Clock", "时钟"),
    "plants": Text("Plants", "工厂"),
    "jobs": Text("Jobs", "后台任务"),
    "printer": Text("Printer", "打印机"),
    "channel": Text("Alert channel", "告警渠道"),
    "mqtt": Text.same("MQTT"),
    "meter": Text("Polled meters", "直采计量表"),
    "public_url": Text.same("public_url"),
}


def command(plant: PlantOption = None, as_json: JsonFlag = False) -> None:
    """Check the database, broker, topics, printers, channels, MQTT, meters, clock and public_url. Changes nothing."""
    from carbonline.service.doctor import Check, examine

    checks: list[Check] = []
    for check in examine(Settings(), plant):
        if not as_json:
            if check.plant and check.plant != checks[-1].plant:
                say(Text(f"\nPlant {check.plant}", f"\n工厂 {check.plant}"))
            place = " ".join(filter(None, (words(_PARTS[check.part]), check.name)))
            say(f"{words(_MARKS[check.status])} {words(check.said.at(place))}")
        checks.append(check)
    counts = Counter(check.status for check in checks)
    failed, warnings = counts["failed"], counts["warning"]
    if as_json:
        print_json({"ok": not failed, "checks": [check._asdict() for check in checks]})
    else:
        say(Text(f"\nFailed: {failed}. Warnings: {warnings}.", f"\n未通过 {failed} 项，需注意 {warnings} 项。"))
    raise typer.Exit(1 if failed else 0)
