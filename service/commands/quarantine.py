from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Literal
from zoneinfo import ZoneInfo

import typer

from carbonline.labeling.plant_scope import current_plant
from carbonline.models.text import Text
from carbonline.service.console import JsonFlag, PlantOption, complain, language, print_json, print_table, say
from carbonline.service.wiring import local_actor, open_database
from carbonline.store import quarantine
from carbonline.store.database import Database
from carbonline.store.quarantine import STATES, UNASSIGNED, printable
from carbonline.store.writing import whole_file
from carbonline.streams import quarantine as actions
from carbonline.streams.quarantine_export import HEADER, MEDIA_TYPES, entries_to_export, exported

app = typer.Typer(help="Events that were set aside, and what to do with them.", no_args_is_help=True)

_LARGEST_ID = 2**63 - 1
_SHOWN_BYTES = 20_000

Unassigned = Annotated[bool, typer.Option("--unassigned", help="The entries whose plant is unknown.")]
StateOption = Annotated[
    Literal["open", "replayed", "discarded", "moved", "undone", "all"],
    typer.Option("--state", help="Only entries in this state."),
]
Entries = Annotated[list[int] | None, typer.Argument(metavar="ENTRY", help="Entry numbers.", min=1, max=_LARGEST_ID)]
Everything = Annotated[bool, typer.Option("--all", help="Every open entry.")]


def _place(database: Database, plant: str | None, unassigned: bool) -> tuple[str, ZoneInfo]:
    """The plant id that entries are kept under, and the zone for their times."""
    if unassigned:
        return UNASSIGNED, ZoneInfo("UTC")
    chosen = current_plant(database, plant)
    return chosen.id, chosen.zone


def _chosen(entries: list[int] | None, everything: bool) -> list[int] | None:
    if bool(entries) == everything:
        raise typer.BadParameter("Give entry numbers or --all, and not both.")
    return entries or None


@app.command("list")
def list_entries(
    state: StateOption = "open",
    limit: Annotated[int, typer.Option(min=1, max=100_000, help="How many to show.")] = 50,
    offset: Annotated[int, typer.Option(min=0, max=10**9, help="How many to pass over first.")] = 0,
    plant: PlantOption = None,
    unassigned: Unassigned = False,
    as_json: JsonFlag = False,
) -> None:
    """List entries, oldest first."""
    wanted = None if state == "all" else state
    with open_database() as database:
        plant_id, zone = _place(database, plant, unassigned)
        with database.snapshot() as conn:
            found, total = actions.listed(conn, plant_id, state=wanted, limit=limit, offset=offset)
            strays = quarantine.count(conn, UNASSIGNED)
    if as_json:
        items = [entry.to_json() for entry in found]
        print_json({"items": items, "total": total, "limit": limit, "offset": offset, "unassigned": strays})
        return
    rows = [
        (e.id, STATES[e.state], f"{e.received_at.astimezone(zone):%Y-%m-%d %H:%M}", printable(e.origin), _reason(e))
        for e in found
    ]
    if rows:
        print_table(HEADER[:5], rows, numeric=[0])
    say(Text(f"Entries shown: {len(found)} of {total}.", f"共 {total} 条，显示 {len(found)} 条。"))
    if strays and not unassigned:
        complain(
            Text(
                f"Open entries whose plant is unknown: {strays}. List them with --unassigned.",
                f"另有 {strays} 条无法确定所属工厂。可用 --unassigned 查看。",
            )
        )


def _reason(entry: quarantine.Entry) -> str:
    return printable(entry.reason(language()))


@app.command()
def show(
    entry: Annotated[int, typer.Argument(min=1, max=_LARGEST_ID, help="Its number in the list.")],
    raw: Annotated[bool, typer.Option("--raw", help="Write the exact bytes alone.")] = False,
    plant: PlantOption = None,
    unassigned: Unassigned = False,
    as_json: JsonFlag = False,
) -> None:
    """Show one entry with its content."""
    with open_database() as database:
        plant_id, zone = _place(database, plant, unassigned)
        with database.connection() as conn:
            found = quarantine.get(conn, plant_id, entry)
    if as_json:
        print_json(found.to_json())
    elif raw:
        typer.echo(found.raw, nl=False)
    else:
        received = found.received_at.astimezone(zone).isoformat(" ", "seconds")
        content = found._replace(raw=found.raw[:_SHOWN_BYTES]).text + ("…" if found.size > _SHOWN_BYTES else "")
        values = (found.id, STATES[found.state](language()), received, printable(found.origin), _reason(found), content)
        for name, value in zip(HEADER, values, strict=True):
            say(Text.same(str(value)).at(name(language())))


@app.command()
def export(
    out: Annotated[Path, typer.Option("--out", help="Ends in .xlsx or .csv to read, or .jsonl to correct and import.")],
    state: StateOption = "open",
    plant: PlantOption = None,
    unassigned: Unassigned = False,
    as_json: JsonFlag = False,
) -> None:
    """Write entries to a file."""
    form = next((form for form in MEDIA_TYPES if out.suffix.lower() == f".{form}"), None)
    if form is None:
        raise typer.BadParameter("End the name in .xlsx, .csv or .jsonl.", param_hint="--out")
    wanted = None if state == "all" else state
    with open_database() as database:
        plant_id, zone = _place(database, plant, unassigned)
        total, entries = entries_to_export(database, plant_id, wanted)
        with whole_file(out) as file:
            file.writelines(exported(entries, form, zone, language()))
    if as_json:
        print_json({"file": str(out), "entries": total})
    else:
        say(Text(f"Wrote {out}. Entries: {total}.", f"已写入 {out}，共 {total} 条。"))


@app.command()
def discard(
    entries: Entries = None,
    everything: Everything = False,
    note: Annotated[str, typer.Option(help="Why, for the audit log.")] = "",
    plant: PlantOption = None,
    unassigned: Unassigned = False,
    as_json: JsonFlag = False,
) -> None:
    """Close entries that do not belong in the ledger. They are kept, and can still be replayed by number."""
    chosen = _chosen(entries, everything)
    with open_database() as database:
        closed = actions.discard(database, _place(database, plant, unassigned)[0], chosen, local_actor(), note)
    if as_json:
        print_json({"discarded": closed})
    else:
        say(Text(f"Discarded: {closed}.", f"已丢弃 {closed} 条。"))


@app.command()
def replay(
    entries: Entries = None,
    everything: Everything = False,
    plant: PlantOption = None,
    unassigned: Unassigned = False,
    into: Annotated[
        str | None, typer.Option("--into", metavar="PLANT", help="The plant for unassigned entries that name none.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Try entries again, after the plant file was fixed. Exits with 1 if any is still rejected."""
    chosen = _chosen(entries, everything)
    if into and not unassigned:
        raise typer.BadParameter("It goes with --unassigned.", param_hint="--into")
    with open_database() as database:
        tally = actions.replay(database, _place(database, plant, unassigned)[0], chosen, local_actor(), into=into)
    if as_json:
        print_json(asdict(tally))
    else:
        say(
            Text(
                f"Accepted: {tally.accepted}. Already stored: {tally.duplicates}. Still rejected: {tally.rejected}.",
                f"接收 {tally.accepted} 条，此前已入账 {tally.duplicates} 条，仍被拒收 {tally.rejected} 条。",
            )
        )
    if tally.rejected:
        complain(Text("`carbonline quarantine list` has the reasons.", "原因可用 `carbonline quarantine list` 查看。"))
        raise typer.Exit(1)
