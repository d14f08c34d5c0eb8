"""Attachments, and the verifier's download."""

from pathlib import Path
from typing import Annotated

import typer

from carbonline.labeling.evidence import attaching, sentences
from carbonline.labeling.plant_scope import current_plant, plant_snapshot, plant_transaction
from carbonline.models.attachments import Kind, Target
from carbonline.models.text import Lang, Text
from carbonline.models.uploads import Upload
from carbonline.service.console import JsonFlag, PlantOption, complain, print_json, print_table, say, say_written
from carbonline.service.wiring import local_actor, open_database
from carbonline.store.writing import whole_file

app = typer.Typer(
    help="Attach invoices, certificates and statements, and pack them for a verifier.", no_args_is_help=True
)

_HEADERS = (
    "ID",
    Text("File", "文件"),
    Text("Backs", "佐证对象"),
    Text("When", "时间"),
    Text("By", "操作人"),
    Text("Removed because", "移除理由"),
)
_Number = Annotated[int, typer.Argument(metavar="ID", min=1, max=10**9, help="Its number in the list.")]
_Out = Annotated[Path, typer.Option(metavar="FILE", help="Where to write it.")]


@app.command()
def attach(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Each of at most 32 MiB.")],
    imported: Annotated[str | None, typer.Option("--import", metavar="ID", help="An import's number.")] = None,
    factor: Annotated[str | None, typer.Option(metavar="ITEM", help="The item's factor that was loaded last.")] = None,
    supplier: Annotated[str | None, typer.Option(metavar="NAME", help="With --factor: that supplier's own.")] = None,
    renewable: Annotated[str | None, typer.Option(metavar="REFERENCE", help="A proof in the plant file.")] = None,
    declaration: Annotated[str | None, typer.Option(metavar="ID", help="A declaration's id.")] = None,
    note: Annotated[str, typer.Option(metavar="TEXT", help="What the files are.")] = "",
    plant: PlantOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Attach files to an import, a factor, a renewable proof or a declaration."""
    named: dict[Kind, str | None] = {
        "import": imported,
        "factor": factor,
        "renewable": renewable,
        "declaration": declaration,
    }
    targets = [Target(kind, subject) for kind, subject in named.items() if subject]
    if len(targets) != 1 or (supplier and not factor):
        raise typer.BadParameter("Give one of --import, --factor (with --supplier), --renewable and --declaration.")
    given = [_read(path) for path in files]
    with open_database() as database, plant_transaction(database, plant) as (conn, found):
        target = attaching.latest_factor(conn, found, factor, supplier) if factor else targets[0]
        entries = attaching.attach(conn, found, target, given, local_actor(), note)
    if as_json:
        print_json([entry.to_json() for entry in entries])
    else:
        say(sentences.attached(entries))


def _read(path: Path) -> Upload:
    with path.open("rb") as file:
        return Upload(path.name, file.read(attaching.MOST_BYTES + 1))


@app.command("list")
def list_(plant: PlantOption = None, as_json: JsonFlag = False) -> None:
    """List the attachments, newest first."""
    with open_database() as database, plant_snapshot(database, plant) as (conn, found):
        entries = attaching.listed(conn, found.id)
    if as_json:
        print_json([entry.to_json() for entry in entries])
    elif entries:
        rows = [
            (one.id, one.file, one.about, found.day_of(one.attached_at), one.attached_by, removal and removal.reason)
            for one, removal in entries
        ]
        print_table(_HEADERS, rows, numeric=(0,))
    else:
        say(Text("Nothing is attached yet.", "尚无附件。"))


@app.command()
def download(number: _Number, out: _Out, plant: PlantOption = None) -> None:
    """Write an attachment, byte for byte."""
    with open_database() as database:
        _, pieces = attaching.attached_file(database, current_plant(database, plant).id, number)
        with whole_file(out) as file:
            file.writelines(pieces)
    say_written(out)


@app.command()
def remove(
    number: _Number,
    reason: Annotated[str, typer.Option(metavar="TEXT", help="The audit log keeps it.")],
    plant: PlantOption = None,
) -> None:
    """Take an attachment off. Declarations that rest on it keep it."""
    with open_database() as database, plant_transaction(database, plant) as (conn, chosen):
        entry = attaching.remove(conn, chosen.id, number, reason, local_actor())
    say(sentences.removed(entry))


@app.command()
def pack(
    declaration: Annotated[str, typer.Argument(metavar="DECLARATION", help="Its id.")],
    out: _Out,
    lang: Annotated[Lang | None, typer.Option(help="The plant's language by default.")] = None,
    shared: Annotated[bool, typer.Option("--shared", help="Add source files that hold other plants' rows.")] = False,
    plant: PlantOption = None,
) -> None:
    """Write one zip for a verifier: report, workbook, source files, attachments and audit extract."""
    from carbonline.labeling.evidence.dossier import Dossier
    from carbonline.service.pages.audit_words import ACTIONS

    with open_database() as database:
        found = current_plant(database, plant)
        dossier = Dossier.of(
            database, found, declaration, lang or found.site.language, actions=ACTIONS, with_shared=shared
        )
        with whole_file(out) as file:
            file.writelines(dossier.chunks())
    say_written(out)
    for one in dossier.left_out:
        if one.withheld:
            complain(one.withheld.at(one.path))
