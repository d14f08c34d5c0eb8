from carbonline.labeling.plant_scope import current_plant
from carbonline.models.text import Text
from carbonline.service.console import JsonFlag, PlantOption, print_json, say
from carbonline.service.wiring import local_actor, open_database
from carbonline.streams.rebuild import rebuild_on_request


def command(plant: PlantOption = None, as_json: JsonFlag = False) -> None:
    """Recreate the ledger from the events. Ingest may go on meanwhile."""
    with open_database() as database:
        plant_id = current_plant(database, plant).id
        mended = rebuild_on_request(database, plant_id, local_actor())
    if as_json:
        print_json({"plant": plant_id, "mended_lines": mended})
    else:
        say(Text(f"The ledger matches the events. Lines mended: {mended}.", f"台账已与事件一致，修正 {mended} 行。"))
