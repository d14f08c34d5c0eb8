from pathlib import Path
from typing import Annotated

import typer

from carbonline.models.text import Lang, Text
from carbonline.service.console import (
    AsOf,
    JsonFlag,
    PlantOption,
    ProductArgument,
    RuleOption,
    print_json,
    say,
    say_written,
)
from carbonline.service.wiring import open_database
from carbonline.store import plants
from carbonline.store.writing import write_whole

_MOST_BLANKS = 12


def command(
    product: ProductArgument,
    out: Annotated[Path, typer.Option(metavar="FILE", help=".pdf, .docx, or .xlsx for the evidence workbook.")],
    lang: Annotated[Lang | None, typer.Option(help="The plant's language by default.")] = None,
    public: Annotated[bool, typer.Option("--public", help="Leave out what is confidential.")] = False,
    declaration: Annotated[str | None, typer.Option(metavar="ID", help="An earlier one than the latest.")] = None,
    draft: Annotated[bool, typer.Option("--draft", help="The day's rolling result, even if one is declared.")] = False,
    as_of: AsOf = None,
    rule: RuleOption = None,
    plant: PlantOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Write the report of a product's latest declaration, or a draft if it has none."""
    from carbonline.labeling.reports.compose import marks_of
    from carbonline.labeling.reports.files import MEDIA_TYPES, file_of
    from carbonline.labeling.reports.subject import subject_of

    kind = next((kind for kind in MEDIA_TYPES if out.suffix.lower() == f".{kind}"), None)
    if kind is None:
        raise typer.BadParameter("End the name with .pdf, .docx or .xlsx.", param_hint="--out")
    with open_database() as database, database.snapshot() as conn:
        found = plants.get_plant(conn, plant)
        subject = subject_of(conn, found, product, rule=rule, declaration_id=declaration, day=as_of, draft=draft)
    file = file_of(subject, kind, lang or found.site.language, public=public)
    write_whole(out, file.content)
    if as_json:
        declared = subject.declaration
        print_json(
            {
                "file": str(out),
                "declaration": declared and declared.id,
                "status": subject.end.status if subject.end else "valid" if declared else "draft",
                "value": subject.result.value,
                "unit": subject.result.unit,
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
