"""The address in a label's QR code, and the serials and batches that can go into one."""

import re
import secrets
from urllib.parse import quote, unquote

from carbonline.models.text import Refusal, Text, shown

MAX_LABELS = 10_000
MAX_LENGTH = 40
_GS1_LENGTH = 20
_GS1_CHARACTER = re.compile(r"[!\"%-?A-Z_a-z]")  # GS1's character set 82
# A Chinese input method turns :// into ：、、, and a scanner set to another keyboard layout into other signs.
_ADDRESS = re.compile(r"://|^https?\W{2}|^www[.。]", re.IGNORECASE)
_CODE_ALPHABET = "0123456789ABCDEFGHJKMNPQRSTVWXYZ"
CODE_LENGTH = 12  # 60 random bits, so that nobody can count a plant's output by trying links

SERIAL = Text("serial", "序列号")
BATCH = Text("batch", "批次")


def new_link(gtin: str | None, serial: str, batch: str) -> str:
    """The path below `public_url`: a GS1 Digital Link where there is a GTIN, else a short one."""
    if gtin is None:
        bits = secrets.randbits(5 * CODE_LENGTH)
        return "c/" + "".join(_CODE_ALPHABET[bits >> 5 * place & 31] for place in range(CODE_LENGTH))
    return f"01/{gtin}/21/{quote(serial, safe='')}" if serial else f"01/{gtin}/10/{quote(batch, safe='')}"


def link_in(raw_path: str) -> tuple[str, int] | None:
    """The link that ends a path, spelt as `new_link` spells it, and how many segments it took up."""
    if found := re.search(r"/01/(\d{8,14})(?:/10/([^/]+))?(?:/21/([^/]+))?/?$", raw_path, re.ASCII):
        gtin, batch, serial = (unquote(part or "") for part in found.groups())
        return new_link(gtin.zfill(14), serial, batch), found[0].count("/")
    if found := re.search(r"/(00/\d{18})/?$", raw_path, re.ASCII):
        return found[1], found[0].count("/")
    if found := re.search(r"/c/(\w+)/?$", raw_path, re.ASCII):
        return f"c/{found[1].upper()}", found[0].count("/")
    return None


def is_sscc_link(link: str) -> bool:
    return link.startswith("00/")


def is_address(code: str) -> bool:
    return _ADDRESS.search(code) is not None


def objection(kind: Text, name: str, *, in_gs1_link: bool) -> Text | None:
    """Why this serial or batch cannot be used."""
    longest = _GS1_LENGTH if in_gs1_link else MAX_LENGTH
    if is_address(name):
        cause = Text("is a web address. Use the number itself.", "是网址，请改用编号本身。")
    elif not 1 <= len(name) <= longest:
        why = Text(" in a GS1 link", "在 GS1 链接中") if in_gs1_link else Text.same("")
        cause = Text(f"must have 1 to {longest} characters{why.en}.", f"{why.zh}须为 1 至 {longest} 个字符。")
    elif not name.isprintable() or name != name.strip():
        cause = Text(
            "has an invisible character, or a space at one end. Remove it.", "含有不可见字符或首尾空格，请删除。"
        )
    elif in_gs1_link and (others := _GS1_CHARACTER.sub("", name)):
        cause = Text(
            f"has {others[0]!r}, which a GS1 link does not allow. Use A-Z, a-z, 0-9 and !\"%&'()*+,-./:;<=>?_.",
            f"含有 GS1 链接不允许的字符 {others[0]!r}。只能使用 A-Z、a-z、0-9 和 !\"%&'()*+,-./:;<=>?_。",
        )
    elif in_gs1_link and name in (".", ".."):
        cause = Text("would be dropped from the link by a browser. Use another.", "会被浏览器从链接中去掉，请更换。")
    else:
        return None
    return Text(f"{kind.en} {shown(name)} {cause.en}", f"{kind.zh} {shown(name)} {cause.zh}")


def serial_range(first: str, last: str) -> list[str]:
    """`SN0098` to `SN0102` counts up the last run of digits, and keeps its leading zeros."""
    start, end = (re.fullmatch(r"(.*?)([0-9]{1,40})([^0-9]*)", text[:200]) for text in (first, last))
    if start and end and start.group(1, 3) == end.group(1, 3) and int(start[2]) <= int(end[2]):
        check_count(int(end[2]) - int(start[2]) + 1)
        serials = [f"{start[1]}{n:0{len(start[2])}}{start[3]}" for n in range(int(start[2]), int(end[2]) + 1)]
        if (serials[0], serials[-1]) == (first, last):
            return serials
    raise Refusal(
        Text(
            f"{shown(first)} to {shown(last)} is not a range. Give two serials that differ only in their last number,"
            " the lower first, such as SN0001 and SN0250.",
            f"{shown(first)} 至 {shown(last)} 不是有效的序列号范围。首尾只能在最后一段数字上不同，且由小到大，"
            "例如 SN0001 和 SN0250。",
        )
    )


def check_count(count: int) -> None:
    if count > MAX_LABELS:
        raise Refusal(
            Text(
                f"One request takes at most {MAX_LABELS:,} serials, not {count:,}. Split it.",
                f"每次最多处理 {MAX_LABELS:,} 个序列号，本次为 {count:,} 个。请分批提交。",
            )
        )
