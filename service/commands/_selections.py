"""How a command is given one product, a family or several."""

from typing import Annotated

import typer

from carbonline.models.plant import Plant

FirstName = Annotated[str | None, typer.Argument(metavar="PRODUCT", help="Its id in the plant file, or a family's.")]
MoreNames = Annotated[list[str] | None, typer.Argument(metavar="[MORE]...", help="More products and families.")]
AllFlag = Annotated[bool, typer.Option("--all", help="Every product of the plant.")]


def names_given(first: str | None, more: list[str] | None, everything: bool) -> list[str]:
    """None of them stands for every product."""
    if (first is None) != everything:
        raise typer.BadParameter("Name a product or a family, or give --all, and not both.", param_hint="PRODUCT")
    return [] if first is None else [first, *(more or ())]


def one_product(plant: Plant, names: list[str]) -> str | None:
    """A family of one model is still a family, so that the form of the answer follows from the command alone."""
    if len(names) != 1 or names[0] in plant.families:
        return None
    return plant.selection(names)[0] if plant.families else names[0]
