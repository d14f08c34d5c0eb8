"""How a declaration stands on one day."""

from dataclasses import asdict, dataclass
from datetime import date
from typing import Any

from carbonline.models.alerts import Finding
from carbonline.models.declaration import Declaration, End
from carbonline.models.footprint import Footprint
from carbonline.models.rounding import comparable
from carbonline.models.rules.names import STATUSES, Status
from carbonline.models.rules.rule import Trigger, TriggerName
from carbonline.models.text import Text
from carbonline.models.validity.effects import Movement
from carbonline.models.validity.holds import Holds


@dataclass(frozen=True)
class ValidityAssessment:
    """A declaration's status, pauses and warnings on one day.

    Effects, limits and headroom are shares of the declared value.
    """

    declaration: Declaration
    day: date
    end: End | None
    activity_effect: float | None  # as booked; None while the window is incomplete
    watched_effect: float | None  # the matched effect, of the latest month's end where the plant judges on those
    factor_effect: float
    month_effect: float | None  # of the latest whole month that is settled
    triggers: dict[str, Trigger]  # with the limits in force
    rolling: Footprint  # the day's window, each activity at the factor of its own day
    movements: tuple[Movement, ...]
    low_carbon: bool  # whether a new label may carry the mark
    holds: Holds
    warnings: tuple[Finding, ...] = ()
    provisional: bool = False  # `end` shows while data are still being loaded, and is not recorded
    matched_effect: float | None = None  # the activity effect, bookings matched to output; None without output
    margin: float = 0.0  # how far timing alone can move it
    pauses: tuple[Finding, ...] = ()  # why labels wait, and what would settle it

    @property
    def paused(self) -> bool:
        return bool(self.pauses)

    @property
    def status(self) -> Status:
        return self.end.status if self.end else "valid"

    @property
    def trigger(self) -> TriggerName | None:
        return self.end.trigger if self.end else None

    @property
    def since(self) -> date | None:
        return self.end.since if self.end else None

    @property
    def band(self) -> tuple[float | None, float | None]:
        """The limits on activity, down and up, both positive."""
        trigger = self.triggers.get("drift") or self.triggers.get("sustained_drift")
        return (trigger.down, trigger.up) if trigger else (None, None)

    @property
    def measures(self) -> list[tuple[Trigger, float]]:
        """Each trigger that has limits, with the effect that it watches."""
        watched = {
            "drift": self.watched_effect,
            "sustained_drift": self.month_effect,
            "factor_update": self.factor_effect,
        }
        return [
            (trigger, effect) for name, trigger in self.triggers.items() if (effect := watched.get(name)) is not None
        ]

    @property
    def headroom(self) -> float | None:
        """The way left to the nearest limit; negative beyond it."""
        rooms = [trigger.up - effect for trigger, effect in self.measures if trigger.up is not None]
        rooms += [trigger.down + effect for trigger, effect in self.measures if trigger.down is not None]
        return comparable(min(rooms)) if rooms else None

    @property
    def explanation(self) -> Text:
        """The status in a sentence or two, with the trigger's code, its clause and the numbers."""
        declaration, end = self.declaration, self.end
        name = f"{declaration.product} ({declaration.id})"
        if end is None:
            last = declaration.valid_until
            return Text(f"The declaration of {name} is valid until {last}.", f"{name} 的声明有效，有效期至 {last}。")
        why = end.grounds
        if self.provisional:
            return Text(
                f"Data are being loaded, and so far they show {why} for {name}. It is judged once they are all in.",
                f"数据正在导入，目前已导入的部分显示 {name} 触发了{end.grounds_text.zh}。将在导入完成后判定。",
            )
        named = f"（{end.grounds_text.zh}）" if end.trigger else ""
        head = Text(
            f"The declaration of {name} is {end.status} since {end.since}{f' ({why})' if why else ''}.",
            f"{name} 的声明自 {end.since} 起{STATUSES[end.status].zh}{named}。",
        )
        return Text.join([head, end.detail])

    def summary(self) -> dict[str, Any]:
        """JSON values."""
        declaration, end = self.declaration, self.end
        plain = ("status", "trigger", "activity_effect", "factor_effect", "month_effect", "headroom", "low_carbon")
        return {
            "product": declaration.product,
            "declaration": declaration.id,
            "rule": declaration.rule.id,
            "as_of": self.day.isoformat(),
            **{name: getattr(self, name) for name in plain},
            "provisional": self.provisional,
            "matched_effect": self.matched_effect,
            "margin": self.margin,
            "paused": self.paused,
            "pauses": [asdict(pause) for pause in self.pauses],
            "since": end.since.isoformat() if end else None,
            "clause": end.clause if end else None,
            "explanation": asdict(self.explanation),
            "causes": [asdict(cause) for cause in end.causes] if end else [],
            "declared_value": declaration.value,
            "rolling_value": self.rolling.value,
            "unit": declaration.unit,
            "valid_until": declaration.valid_until.isoformat(),
            "limit_down": self.band[0],
            "limit_up": self.band[1],
            "warnings": [asdict(finding) for finding in self.warnings],
        }
