from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from carbonline.labeling.declaring_many import products_of
from carbonline.labeling.plant_scope import current_plant
from carbonline.models.text import Lang, Text
from carbonline.service.commands._selections import AllFlag, FirstName, MoreNames, names_given, one_product
from carbonline.service.console import (
    AsOf,
    JsonFlag,
    PlantOption,
    RuleOption,
    print_json,
    say,
    say_written,
)
from carbonline.service.wiring import open_database
from carbonline.store.writing import whole_file, write_whole

if TYPE_CHECKING:
    from carbonline.labeling.reports.bundle import Bundle

_MOST_BLANKS = 12


def command(
    product: FirstName = None,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help=".pdf, .docx, or .xlsx for the evidence workbook. For several: .zip or a folder."
        ),
    ] = None,
    lang: Annotated[Lang | None, typer.Option(help="The plant's language by default.")] = None,
    public: Annotated[bool, typer.Option("--public", help="Leave out what is confidential.")] = False,
    declaration: Annotated[str | None, typer.Option(metavar="ID", help="An earlier one than the latest.")] = None,
    draft: Annotated[bool, typer.Option("--draft", help="The day's rolling result, even if one is declared.")] = False,
    as_of: AsOf = None,
    rule: RuleOption = None,
    plant: PlantOption = None,
    as_json: JsonFlag = False,
    more: MoreNames = None,
    everything: AllFlag = False,
    each: Annotated[
        Literal["pdf", "docx", "xlsx"], typer.Option("--format", help="Of the files in a .zip or folder.")
    ] = "pdf",
) -> None:
    """Write the report of each named product's latest declaration, or a draft if it has none."""
    from carbonline.labeling.reports.bundle import Bundle
    from carbonline.labeling.reports.compose import marks_of
    from carbonline.labeling.reports.files import MEDIA_TYPES, file_of
    from carbonline.labeling.reports.subject import subject_of

    names = names_given(product, more, everything)
    if out is None:
        raise typer.BadParameter("Name the file to write.", param_hint="--out")
    kind = next((kind for kind in MEDIA_TYPES if out.suffix.lower() == f".{kind}"), None)
    is_zip = out.suffix.lower() == ".zip"
    with open_database() as database:
        found = current_plant(database, plant)
        product = one_product(found, names)
        if product is None or is_zip:
            if kind or declaration:
                raise typer.BadParameter(
                    "Several reports go into a .zip or a folder, without --declaration.", param_hint="--out"
                )
            bundle = Bundle(
                database=database,
                plant=found,
                products=products_of(found, names or list(found.products), most=None),
                kind=each,
                lang=lang or found.site.language,
                public=public,
                rule=rule,
                day=as_of,
                draft=draft,
            )
            _write_bundle(bundle, out, as_json)
            return
        if kind is None:
            raise typer.BadParameter("End the name with .pdf, .docx or .xlsx.", param_hint="--out")
        with database.snapshot() as conn:
            subject = subject_of(conn, found, product, rule=rule, declaration_id=declaration, day=as_of, draft=draft)
    file = file_of(subject, kind, lang or found.site.language, public=public)
    write_whole(out, file.content)
    if as_json:
        declared = subject.declaration
        print_json(
            {
                "file": str(out),
                "declaration": declared and declared.id,
                "status": subject.status,
                "value": subject.result.value,
                "unit": subject.result.unit,
                "reservations": [check.code for check in subject.reservations],
                "blanks": file.blanks,
            }
        )
        return
    say_written(out)
    for _, notice in marks_of(subject, public=public):
        say(notice)
    if file.blanks:
        count, keys = (
            len(file.blanks),
            ", ".join(file.blanks[:_MOST_BLANKS]) + ", …" * (len(file.blanks) > _MOST_BLANKS),
        )
        say(
            Text(
                f"Blanks that the plant file can fill ({count}): {keys}",
                f"可在工厂文件中补填的空白（{count} 处）：{keys}",
            )
        )


def _write_bundle(bundle: "Bundle", out: Path, as_json: bool) -> None:
    if out.suffix.lower() == ".zip":
        with whole_file(out) as target:
            bundle.write_zip(target)
    else:
        out.mkdir(exist_ok=True)
        for file in bundle.files():
            write_whole(out / file.name, file.content)
    statuses = Counter(entry["status"] for entry in bundle.entries)
    if as_json:
        print_json({"file": str(out), "reports": bundle.entries})
    else:
        say_written(out)
        count, drafts = statuses.total() - statuses["refused"], statuses["draft"]
        ended = count - drafts - statuses["valid"]
        say(
            Text(
                f"Reports: {count}. Drafts among them: {drafts}. Of declarations that have ended: {ended}.",
                f"共 {count} 份报告，其中草稿 {drafts} 份，声明不再有效的 {ended} 份。",
            )
        )
        for entry in bundle.entries:
            if "reason" in entry:
                say(entry["reason"])
    if statuses["refused"]:
        raise typer.Exit(1)
