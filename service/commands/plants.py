from datetime import UTC, datetime

from carbonline.labeling.plant_summaries import plant_summaries
from carbonline.models.text import Text
from carbonline.service.console import JsonFlag, print_json, print_table, say, words
from carbonline.service.wiring import open_database

_COLUMNS = {
    "id": Text("Id", "标识"),
    "name": Text("Name", "名称"),
    "timezone": Text("Time zone", "时区"),
    "today": Text("Today", "当地日期"),
    "products": Text("Products", "产品"),
    "valid_declarations": Text("Valid", "有效声明"),
    "labels": Text("Labels", "标签"),
}


def command(as_json: JsonFlag = False) -> None:
    """List the plants of this installation. Other commands take an id as --plant."""
    now = datetime.now(UTC)
    with open_database() as database, database.snapshot() as conn:
        found = plant_summaries(conn, now)
    if as_json:
        print_json(found)
    elif found:
        for entry in found:
            entry["name"] += words(Text(" (example data)", "（示例数据）")) if entry["example"] else ""
        print_table(list(_COLUMNS.values()), [[entry[name] for name in _COLUMNS] for entry in found], numeric=(4, 5, 6))
    else:
        say(
            Text(
                "There is no plant yet. `carbonline init` writes a file.",
                "尚无工厂。`carbonline init` 可生成工厂文件。",
            )
        )
