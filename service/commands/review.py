from datetime import UTC, datetime

from carbonline.labeling.plant_scope import plant_snapshot
from carbonline.models.text import Text
from carbonline.service.console import JsonFlag, PlantOption, language, print_json, say
from carbonline.service.wiring import open_database
from carbonline.store.quarantine import printable
from carbonline.streams.review import review


def command(plant: PlantOption = None, as_json: JsonFlag = False) -> None:
    """Review the last year's data: balances, outliers, gaps, silent sources and the quarantine."""
    with open_database() as database, plant_snapshot(database, plant) as (conn, chosen):
        found = review(conn, chosen, datetime.now(UTC))
    if as_json:
        print_json(found)
        return
    for finding in found:
        say(finding.title)
        for line in (finding.detail, *finding.causes, finding.action):
            say(f"  {'- ' if line in finding.causes else ''}{printable(line(language()))}")
        say("")
    say(Text(f"Findings: {len(found)}.", f"共发现 {len(found)} 项问题。"))
