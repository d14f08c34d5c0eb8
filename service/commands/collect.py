import os
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import asdict
from pathlib import Path
from threading import Event
from typing import TYPE_CHECKING, Annotated

import typer

from carbonline.service.console import JsonFlag, PlantOption, parse_name, print_json
from carbonline.service.logs import structured_logs
from carbonline.service.settings import Settings
from carbonline.service.wiring import open_database
from carbonline.streams.collect.extra import require_extra
from carbonline.streams.collect.spool import DEFAULT_MB, Spool, spool_file

if TYPE_CHECKING:
    from carbonline.streams.collect.collector import Collector


def command(
    probe: Annotated[
        str | None, typer.Option(metavar="METER", help="Show this meter's reply in every format, and store nothing.")
    ] = None,
    register: Annotated[int | None, typer.Option(min=0, max=65535, help="With --probe: try another register.")] = None,
    once: Annotated[bool, typer.Option("--once", help="Read each meter once, store the readings, and stop.")] = False,
    server: Annotated[
        str | None,
        typer.Option(
            envvar="CARBONLINE_SERVER", metavar="URL", help="Send to this server, with the token in CARBONLINE_TOKEN."
        ),
    ] = None,
    name: Annotated[
        str | None,
        typer.Option(
            "--name",
            envvar="CARBONLINE_COLLECTOR",
            parser=parse_name,
            metavar="NAME",
            help="Read the meters that name this collector, and not those that name none.",
        ),
    ] = None,
    spool_mb: Annotated[
        int, typer.Option(envvar="CARBONLINE_SPOOL_MB", min=1, help="The room for readings that wait for the server.")
    ] = DEFAULT_MB,
    heartbeat: Annotated[Path | None, typer.Option(metavar="FILE", help="Touch this file while running.")] = None,
    plant: PlantOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Read meters over Modbus or DL/T 645, as their poll tables say. Nothing is ever written to a meter."""
    if probe is not None and once:
        raise typer.BadParameter("Give --probe or --once, not both.")
    if probe is None and register is not None:
        raise typer.BadParameter("--register goes with --probe.")
    require_extra()
    from carbonline.service.commands._collected import show_probe, show_round

    with structured_logs(), _collector(server=server, name=name, spool_mb=spool_mb, plant=plant) as collector:
        if probe is not None:
            show_probe(collector.assignment, probe, collector=name, register=register, as_json=as_json)
        elif once:
            show_round(collector.assignment, collector.once(), as_json=as_json)
        else:
            tally = collector.run(Event(), beat=heartbeat.touch if heartbeat else lambda: None)
            if as_json:
                print_json(asdict(tally))


@contextmanager
def _collector(*, server: str | None, name: str | None, spool_mb: int, plant: str | None) -> Iterator["Collector"]:
    from carbonline.streams.collect.collector import Collector
    from carbonline.streams.collect.destinations import OwnDatabase, Server

    if server is None:
        with open_database() as database, closing(Spool(most_mb=spool_mb)) as spool:
            yield Collector(OwnDatabase(database, plant), spool, name)
        return
    # Not an option, as any user of the machine can see a command line.
    token = os.environ.get("CARBONLINE_TOKEN", "").strip()
    with (
        closing(Server(server, token, plant)) as destination,
        closing(Spool(spool_file(Settings().home, name), most_mb=spool_mb)) as spool,
    ):
        yield Collector(destination, spool, name)
