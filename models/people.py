"""The roles' names, and what a login, a person's name and a password must be."""

import re
import unicodedata

from carbonline.models.names import visible
from carbonline.models.text import Refusal, Text, one_line, shown

ROLE_NAMES = {
    "admin": Text("admin", "管理员"),
    "manager": Text("carbon manager", "碳管理专员"),
    "verifier": Text("verifier", "核查员"),
    "view": Text("viewer", "查看者"),
    "print": Text("label printing", "标签打印"),
    "ingest": Text("sending data", "数据上报"),
    "exchange": Text("buyer", "采购方"),
}
NEEDS_GROUP_ADMIN = Text(
    "Only a group admin, who is admin of every plant here, may do this. Ask one.",
    "只有集团管理员（本系统所有工厂的管理员）才能执行此操作，请与其联系。",
)

SHORTEST_PASSWORD = 10
LONGEST_PASSWORD = 200
LONGEST_NAME = 64
_FEWEST_DIFFERENT = 5
_LOGIN = re.compile(rf"[\w.@+-]{{2,{LONGEST_NAME}}}")
_RUNS = ("01234567890123456789", "abcdefghijklmnopqrstuvwxyz", "qwertyuiopasdfghjklzxcvbnm", "1q2w3e4r5t6y7u8i9o0p")
_OBVIOUS = ("password", "carbonline", "admin")


def folded(typed: str) -> str:
    """A Chinese input method may type full-width letters, which must count as the plain ones."""
    return unicodedata.normalize("NFKC", typed)


def login_of(typed: str) -> str:
    return visible(folded(typed[: 4 * LONGEST_NAME])).casefold()


def is_login(login: str) -> bool:
    return bool(_LOGIN.fullmatch(login))


def checked_login(typed: str) -> str:
    if is_login(login := login_of(typed)):
        return login
    raise Refusal(
        Text(
            f"{shown(typed)} cannot be a login. Use 2 to {LONGEST_NAME} letters, digits or . _ - + @, without spaces.",
            f"{shown(typed)} 不能用作登录名。请使用 2 至 {LONGEST_NAME} 个汉字、字母、数字或 . _ - + @，不含空格。",
        )
    )


def checked_name(typed: str) -> str:
    if 0 < len(name := one_line(visible(typed))) <= LONGEST_NAME:
        return name
    raise Refusal(Text(f"Give a name of 1 to {LONGEST_NAME} characters.", f"请填写名称，最多 {LONGEST_NAME} 个字符。"))


def check_password(password: str, again: str, login: str) -> None:
    if not SHORTEST_PASSWORD <= len(password) <= LONGEST_PASSWORD:
        raise Refusal(
            Text(
                f"A password needs {SHORTEST_PASSWORD} to {LONGEST_PASSWORD} characters. A few words will do.",
                f"密码须为 {SHORTEST_PASSWORD} 至 {LONGEST_PASSWORD} 个字符，可以用几个词连成一句。",
            )
        )
    if folded(password) != folded(again):
        raise Refusal(Text("The two passwords differ. Type them again.", "两次输入的密码不一致，请重新输入。"))
    plain = folded(password).casefold()
    is_run = any(plain in run or plain in run[::-1] for run in _RUNS)
    is_obvious = any(re.fullmatch(rf"{re.escape(word)}[\W\d]{{0,7}}", plain) for word in (login, *_OBVIOUS))
    if is_run or is_obvious or len(set(plain)) < _FEWEST_DIFFERENT:
        raise Refusal(
            Text(
                "This password is too easy to guess. Avoid your login, repeats and rows of keys.",
                "该密码太容易被猜到。请避免使用登录名、重复字符或连续按键。",
            )
        )
