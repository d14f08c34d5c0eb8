"""Formulas and units as a report prints them: CO₂ and m³. Data keep their plain spelling."""

import re
from dataclasses import replace

from carbonline.labeling.reports.document import Block, Document, Figure, Heading, Lettering, Paragraph, Points, Table

LOWERED, RAISED = "₀₁₂₃₄₅₆₇₈₉", "²³"

_LOWER, _RAISE = str.maketrans("0123456789", LOWERED), str.maketrans("23", RAISED)
# Not inside an id or a model's name, such as 7CH4K or CO2-100.
_GAS = re.compile(r"(?<![A-Za-z0-9_-])(?:k?g|t)?(?:CO2(?:eq?)?|CH4|N2O|SF6|NF3|CF4|C2F6|CHF3)(?![A-Za-z0-9_-])")
# Only where a unit stands: alone, or after a figure or a slash. An m3 screw stays one.
_MEASURE = re.compile(r"(?:^N?m[23]$|(?:(?<=\d )|(?<=[/万]))N?m[23](?![A-Za-z0-9_-]))", re.MULTILINE)


def noted(text: str) -> str:
    text = _GAS.sub(lambda found: found[0].translate(_LOWER), text)
    return _MEASURE.sub(lambda found: found[0].translate(_RAISE), text)


def noted_document(document: Document) -> Document:
    cover = document.cover
    cover = replace(cover, fields=_table(cover.fields), value=noted(cover.value), conclusion=noted(cover.conclusion))
    return replace(document, cover=cover, blocks=tuple(map(_block, document.blocks)))


def _block(block: Block) -> Block:
    match block:
        case Paragraph():
            return replace(block, text=noted(block.text))
        case Points():
            return Points(tuple(map(noted, block.items)))
        case Table():
            return _table(block)
        case Figure():
            shapes = (
                one._replace(words=replace(one.words, text=noted(one.words.text)))
                if isinstance(one, Lettering)
                else one
                for one in block.shapes
            )
            return replace(block, caption=noted(block.caption), shapes=tuple(shapes))
    return replace(block, text=noted(block.text)) if isinstance(block, Heading) else block


def _table(table: Table) -> Table:
    rows = tuple(tuple(map(noted, row)) for row in table.rows)
    return replace(table, caption=noted(table.caption), header=tuple(map(noted, table.header)), rows=rows)
