"""What a station answers to a scan."""

from dataclasses import dataclass
from typing import Any, Literal

from pydantic import TypeAdapter

from carbonline.models.text import Text

Outcome = Literal[
    "printed",
    "reprinted",
    "packed",
    "closed",
    "taken_out",
    "emptied",
    "cancelled",
    "passed",
    "offered",
    "removing",
    "confirm_removal",
    "confirm_emptying",
    "refused",
    "stopped",
    "wait",
]
Tone = Literal["good", "closed", "plain", "ask", "bad"]

SIGNALS: dict[Outcome, tuple[Tone, Text]] = {
    "printed": ("good", Text("Issued", "已签发")),
    "reprinted": ("good", Text("Reprinted", "已补打")),
    "packed": ("good", Text("Packed", "已装入")),
    "closed": ("closed", Text("Pack closed", "包装完成")),
    "taken_out": ("closed", Text("Taken out", "已取出")),
    "emptied": ("closed", Text("Emptied", "已清空")),
    "cancelled": ("plain", Text("Cancelled", "已取消")),
    "passed": ("plain", Text("Double scan", "重复扫码")),
    "offered": ("ask", Text("Reprint?", "是否补打？")),
    "removing": ("ask", Text("Take out", "取出")),
    "confirm_removal": ("ask", Text("Open it?", "是否拆包？")),
    "confirm_emptying": ("ask", Text("Empty it?", "是否清空？")),
    "refused": ("bad", Text("Refused", "已拒绝")),
    "stopped": ("bad", Text("Stop", "停止贴标")),
    "wait": ("ask", Text("Please wait", "请稍候")),
}


@dataclass(frozen=True)
class Answer:
    outcome: Outcome
    text: Text
    name: str = ""  # the serial or the pack that it is about
    label: int | None = None  # that a following command applies to
    for_browser: tuple[int, ...] = ()  # labels that went to no printer
    code: str = ""
    at_ms: int = 0

    def stored(self) -> dict[str, Any]:
        return dict(_ANSWERS.dump_python(self, mode="json"))

    @classmethod
    def restored(cls, stored: dict[str, Any]) -> "Answer":
        return _ANSWERS.validate_python(stored)

    def summary(self) -> dict[str, object]:
        tone, word = SIGNALS[self.outcome]
        return {"outcome": self.outcome, "tone": tone, "word": word, "name": self.name, "text": self.text}


_ANSWERS = TypeAdapter(Answer)
