"""How wide each column of a table is, in every format."""

import re

from carbonline.labeling.labels.render.typeset import width_of
from carbonline.labeling.reports.document import WIDTH_MM, Table

PADDING_MM = 1.3
_WORD = re.compile(r"\d{4}-\d\d(?:-\d\d)?|[!-,.-~₀-₉²³]+|\S{1,4}")
_LONGEST_WORD_MM = 30


def size_of(table: Table) -> float:
    """Of its text, in millimetres."""
    return 3.2 if not table.header else 2.8 if len(table.header) < 8 else 2.5


def widths(table: Table) -> list[float]:
    """Each column gets its longest word. What is left goes to those with the most text."""
    if not table.header:
        return [48, WIDTH_MM - 48]
    size, least, most = size_of(table), [], []
    for index, title in enumerate(table.header):
        cells = {row[index] for row in table.rows}
        longest = max((width_of(word, size) for cell in (title, *cells) for word in _WORD.findall(cell)), default=0)
        # Word sets the text in the reader's own fonts, which may run a little wider.
        least.append(1.06 * min(longest, _LONGEST_WORD_MM) + 2 * PADDING_MM)
        wanted = max(width_of(title, size) / 1.8, *(width_of(cell, size) for cell in cells))
        most.append(max(least[-1], 1.06 * min(wanted, 110) + 2 * PADDING_MM))
    if sum(least) >= WIDTH_MM or sum(most) <= WIDTH_MM:
        base = least if sum(least) >= WIDTH_MM else most
        return [width * WIDTH_MM / sum(base) for width in base]
    # By the root of what each lacks, so that short columns are served before one of long prose.
    found = list(least)
    while (spare := WIDTH_MM - sum(found)) > 0.01:
        needs = [(high - low) ** 0.5 if now < high else 0 for low, now, high in zip(least, found, most, strict=True)]
        found = [min(now + spare * need / sum(needs), high) for now, need, high in zip(found, needs, most, strict=True)]
    return found
