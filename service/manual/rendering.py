"""Turn the manual's Markdown into HTML whose links stay on this server."""

import posixpath
import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from urllib.parse import unquote, urlsplit

from markdown_it import MarkdownIt
from markdown_it.token import Token
from markupsafe import Markup

from carbonline.models.text import Lang

# `docs` lies beside `service`, both in a checkout and in the wheel.
FOLDER = Path(__file__).resolve().parents[2] / "docs"
PICTURE_TYPES = {".png": "image/png", ".svg": "image/svg+xml"}


@dataclass(frozen=True)
class Article:
    title: str
    lang: Lang
    sections: list[tuple[str, str]]  # the anchor and title of each second-level heading
    body: Markup


@cache
def manual_files() -> frozenset[str]:
    """All that may be served. A request's path is only ever looked up here."""
    wanted = (path for path in FOLDER.rglob("*") if path.suffix in (".md", *PICTURE_TYPES))
    return frozenset(path.relative_to(FOLDER).as_posix() for path in wanted)


def file_of(topic: str, lang: Lang) -> str | None:
    """A topic such as `manager/bills`, in Chinese if that is wanted and there is one."""
    names = [f"zh/{topic}.md", f"{topic}.md"] if lang == "zh" else [f"{topic}.md"]
    return next((name for name in names if name in manual_files()), None)


@cache
def article(file: str) -> Article:
    markdown = MarkdownIt("commonmark", {"html": False}).enable("table")
    blocks = markdown.parse((FOLDER / file).read_text("utf-8"))
    headings: list[tuple[str, str, str]] = []
    for index, block in enumerate(blocks):
        if block.type == "heading_open":
            title = "".join(part.content for part in blocks[index + 1].children or ())
            anchor = re.sub(r"[^\w -]", "", title).lower().replace(" ", "-")  # as on GitHub, so that links suit both
            block.attrSet("id", anchor)
            headings.append((block.tag, anchor, title))
        # The pages' security policy allows no inline style.
        if block.attrs.pop("style", None) == "text-align:right":
            block.attrSet("class", "right")
        if block.children:
            _point_links_here(block.children, file)
            _join_chinese_lines(block.children)
    body = markdown.renderer.render(blocks, markdown.options, {})
    body = body.replace("<table>", '<div class="scroll"><table>').replace("</table>", "</table></div>")
    return Article(
        title=headings[0][2],
        lang="zh" if file.startswith("zh/") else "en",
        sections=[(anchor, title) for tag, anchor, title in headings if tag == "h2"],
        body=Markup(body),
    )


def _point_links_here(parts: list[Token], file: str) -> None:
    """A link to anything but the manual, such as a source file, is left as plain text."""
    for part in parts:
        if part.type in ("link_open", "image"):
            attribute = "src" if part.type == "image" else "href"
            if address := _address(str(part.attrs.pop(attribute)), file):
                part.attrSet(attribute, address)


def _address(link: str, file: str) -> str | None:
    if link.startswith("#"):
        return link
    parts = urlsplit(link)
    target = posixpath.normpath(posixpath.join(posixpath.dirname(file), unquote(parts.path)))
    if parts.scheme or target not in manual_files():
        return None
    if not target.endswith(".md"):
        return f"/manual/{target}"
    topic = target.removeprefix("zh/").removesuffix(".md")
    query = "?lang=zh" if target.startswith("zh/") else ""
    return f"/manual/{topic}{query}{'#' if parts.fragment else ''}{parts.fragment}"


def _join_chinese_lines(parts: list[Token]) -> None:
    """A browser shows a line break as a space, which Chinese does not have between words."""
    for before, part, after in zip(parts, parts[1:], parts[2:], strict=False):
        if part.type == "softbreak" and not before.content[-1:].isascii() and not after.content[:1].isascii():
            part.type = "text"
