"""The manual's reference pages, written from the models and the commands. `make docs` runs it."""

from pathlib import Path

from tools.reference import commands, events, plant_file

DOCS = Path(__file__).parents[2] / "docs"


def pages() -> dict[Path, str]:
    """Each page's path, with the text that it should have."""
    return {
        DOCS / "reference/plant-file.md": plant_file.page("en"),
        DOCS / "reference/events.md": events.page("en"),
        DOCS / "reference/commands.md": commands.page("en"),
        DOCS / "zh/reference/plant-file.md": plant_file.page("zh"),
        DOCS / "zh/reference/events.md": events.page("zh"),
        DOCS / "zh/reference/commands.md": commands.page("zh"),
    }
