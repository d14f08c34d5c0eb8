"""The pieces of a generated page."""

from collections.abc import Iterable, Sequence

from carbonline.models.text import Lang, Text

MEANING = Text("Meaning", "说明")
_GENERATED = Text("This page is generated from the program by `make docs`.", "本页由 `make docs` 根据程序自动生成。")


def said(text: Text | str, lang: Lang) -> str:
    return text(lang) if isinstance(text, Text) else text


def table(headers: Sequence[Text], rows: Iterable[Sequence[Text | str]], lang: Lang) -> str:
    def line(cells: Sequence[Text | str]) -> str:
        return "| " + " | ".join(said(cell, lang).replace("|", "\\|") for cell in cells) + " |"

    return "\n".join([line(headers), "|---" * len(headers) + "|", *map(line, rows)])


def document(title: Text, blocks: Iterable[Text | str], lang: Lang) -> str:
    written = (said(block, lang) for block in (f"# {title(lang)}", *blocks, _GENERATED))
    return "\n\n".join(filter(None, written)) + "\n"
