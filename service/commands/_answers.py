"""The options that answer a question about a file."""

from typing import Annotated

import typer

_CONDITION = "COLUMN=VALUE"

Where = Annotated[
    list[str] | None,
    typer.Option("--where", metavar=_CONDITION, help="Read only rows with this value. Can be repeated."),
]
Skip = Annotated[
    list[str] | None,
    typer.Option("--skip", metavar=_CONDITION, help="Leave out rows with this value. Can be repeated."),
]
Negate = Annotated[
    list[str] | None,
    typer.Option("--negate", metavar=f"{_CONDITION}|all", help="Change the sign of these rows. Can be repeated."),
]
Ignore = Annotated[
    list[str] | None,
    typer.Option("--ignore", metavar="COLUMN", help="This column does not change what a row means. Can be repeated."),
]
Unit = Annotated[
    str | None, typer.Option("--unit", metavar="UNIT", help="The amounts' unit, where the file does not state it.")
]
Replace = Annotated[
    bool,
    typer.Option(
        "--replace",
        help="First take out the rows of earlier tables that have this file's items and lie within its days.",
    ),
]
Add = Annotated[
    bool, typer.Option("--add", help="Let the rows count beside those of earlier tables that they overlap.")
]
Period = Annotated[
    str | None, typer.Option("--period", metavar="YYYY[-MM]", help="The year or month of dates that lack it.")
]
