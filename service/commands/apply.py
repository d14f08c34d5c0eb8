from pathlib import Path
from typing import Annotated

import typer

from carbonline.models.text import Text
from carbonline.service.console import JsonFlag, complain, print_json, say
from carbonline.service.wiring import local_actor, open_database


def command(
    file: Annotated[Path, typer.Argument(metavar="PLANT.toml", help="The plant file.")],
    as_json: JsonFlag = False,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Undo changes that were made on the pages.")] = False,
) -> None:
    """Put a plant file and its factor table into force. With any mistake, nothing changes."""
    from carbonline.labeling.labels import artwork
    from carbonline.streams.apply import apply_plant
    from carbonline.streams.files.plant_file import read_plant_file

    plant, factors, notes = read_plant_file(file)
    pictures = artwork.read_artwork(plant, file.parent)
    with open_database() as database:
        applied = apply_plant(database, plant, factors, local_actor(), overwrite=overwrite)
        artwork.store_artwork(database, plant.id, pictures, local_actor())
    if as_json:
        print_json({"plant": plant.id, **applied._asdict(), "notes": notes})
        return
    name, version, new = plant.site.name, applied.version, applied.new_factors
    if applied.changed:
        outcome = Text(f"{name}: version {version} is in force.", f"{name}：第 {version} 版已生效。")
    else:
        outcome = Text(f"{name}: unchanged at version {version}.", f"{name}：没有变化，仍为第 {version} 版。")
    say(Text.join([outcome, Text(f"New factor versions: {new}.", f"新增因子版本 {new} 个。")]))
    for note in notes:
        complain(note)
