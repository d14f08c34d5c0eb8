"""The options with which another company's PACT server is logged in to."""

from typing import Annotated

import typer

ClientId = Annotated[str, typer.Option(metavar="ID", help="The client id that the other company issued.")]
SecretEnv = Annotated[
    str, typer.Option(metavar="VARIABLE", help="The environment variable with its secret: CARBONLINE_PACT_<name>.")
]
TokenAddress = Annotated[str, typer.Option(metavar="URL", help="Where tokens come from, if not its /auth/token.")]
