import json
from pathlib import Path
from typing import Annotated, Any

import typer

from carbonline.labeling.labels import signatures
from carbonline.labeling.plant_scope import plant_transaction
from carbonline.models.text import Refusal, Text
from carbonline.service.console import JsonFlag, PlantOption, print_json, say, say_written
from carbonline.service.wiring import local_actor, open_database
from carbonline.store.writing import write_whole

app = typer.Typer(help="Signed declarations, and the plant's keys.", no_args_is_help=True)

_MOST_BYTES = 2**20
Out = Annotated[Path | None, typer.Option(metavar="FILE", help="Write it here instead of printing it.")]


@app.command()
def check(
    file: Annotated[Path, typer.Argument(help="A declaration, downloaded from a scan page.")],
    keys: Annotated[Path, typer.Option(metavar="FILE", help="The plant's published keys.")],
    as_json: JsonFlag = False,
) -> None:
    """Check a declaration's signature. This needs no network and no database."""
    d = signatures.verify(_read(file), _read(keys))
    try:
        claim = f"{d['plant']['name']}, {d['product']['id']}: {d['value']} {d['unit']}"
        told = Text(
            f"The signature is good. {claim}, with a term until {d['valid_until']}.",
            f"签名无误。{claim}，有效期至 {d['valid_until']}。",
        )
    except (LookupError, TypeError):
        raise Refusal(Text("The signed content is not a declaration.", "已签名的内容不是声明。")) from None
    if as_json:
        print_json({"signature": "good", "declaration": d})
        return
    say(told)
    if d.get("example"):
        say(Text("It is example data.", "这是示例数据。"))
    say(
        Text(
            "It may have ended since: the scan page shows its status now.",
            "声明此后可能已不再有效，现状以扫码页面为准。",
        )
    )


@app.command()
def export(
    name: Annotated[str, typer.Argument(metavar="PRODUCT|DECLARATION", help="A product means its latest one.")],
    out: Out = None,
    plant: PlantOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Give a declaration's public form, signed."""
    from carbonline.labeling.declaration_records import declaration_named
    from carbonline.labeling.labels import publishing

    with open_database() as database, plant_transaction(database, plant) as (conn, chosen):
        document = publishing.signed(conn, declaration_named(conn, chosen, name), local_actor())
    _give(document, out, as_json)


@app.command()
def keys(out: Out = None, plant: PlantOption = None, as_json: JsonFlag = False) -> None:
    """Give the plant's public keys, the current one first."""
    from carbonline.labeling.labels import publishing

    with open_database() as database, plant_transaction(database, plant) as (conn, chosen):
        publishing.sign_new(conn, chosen.id, local_actor())
        published = publishing.published_keys(conn, chosen.id)
    _give(published, out, as_json)


@app.command()
def rotate(plant: PlantOption = None, as_json: JsonFlag = False) -> None:
    """Sign with a new key from now on. The old one stays published, so earlier downloads still check."""
    from carbonline.labeling.labels import publishing

    with open_database() as database, plant_transaction(database, plant) as (conn, chosen):
        publishing.rotate(conn, chosen.id, local_actor())
        key = publishing.published_keys(conn, chosen.id)["keys"][0]["kid"]
    if as_json:
        print_json({"key": key})
    else:
        say(Text(f"The new key is {key}.", f"新密钥为 {key}。"))


def _read(path: Path) -> bytes:
    with path.open("rb") as file:
        data = file.read(_MOST_BYTES + 1)
    if len(data) > _MOST_BYTES:
        cause = Text(
            "is over 1 MiB, so it is not such a file. Check the name.", "超过 1 MiB，不是此类文件。请检查文件名。"
        )
        raise Refusal(cause.at(str(path)))
    return data


def _give(document: dict[str, Any], out: Path | None, as_json: bool) -> None:
    if out:
        write_whole(out, json.dumps(document, ensure_ascii=False, indent=2) + "\n")
    if out is None or as_json:
        print_json(document)
    else:
        say_written(out)
