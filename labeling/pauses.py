"""Recording a check, and acting on a pause that begins or lifts. All of it runs under the product's lock."""

from carbonline.models.declaration import Declaration
from carbonline.models.pauses import PAUSED, paused_alert, resumed_alert, why_paused
from carbonline.models.text import Refusal, Text
from carbonline.models.validity import ValidityAssessment
from carbonline.store import alerts, checks, label_events
from carbonline.store.checks import Pause
from carbonline.store.database import Connection

SYSTEM = "carbonline"


class Paused(Refusal):
    """Nobody can tell just now whether the claim holds."""

    def __init__(self, assessment: ValidityAssessment) -> None:
        super().__init__(why_paused(assessment.declaration.product, assessment.pauses))
        self.declaration = assessment.declaration.id


def record(conn: Connection, assessment: ValidityAssessment, before: Pause | None) -> None:
    """Save the check of a declaration that holds. People hear again only of a new kind of reason."""
    declaration = assessment.declaration
    checks.save(conn, assessment)
    told = {reason.code for reason in before.reasons} if before else set()
    if any(reason.code not in told for reason in assessment.pauses):
        since, number = (
            min(before.since, assessment.day) if before else assessment.day,
            checks.number_alert(conn, declaration.id),
        )
        alerts.record(conn, declaration.plant_id, paused_alert(declaration, assessment.pauses, since, number))
    elif before and not assessment.pauses:
        events, number = label_events.resume(conn, declaration.id, "pause"), checks.number_alert(conn, declaration.id)
        alerts.record(conn, declaration.plant_id, resumed_alert(declaration, before.since, events, number))
        alerts.acknowledge_kind(conn, declaration.plant_id, declaration.id, PAUSED, SYSTEM)


def give_way(conn: Connection, declaration: Declaration) -> None:
    """To an end. The goods that waited may not be covered by another declaration, so a person decides on them."""
    if checks.drop_pause(conn, declaration.id):
        reason = Text(
            f"Declaration {declaration.id} ended or was replaced while these serials waited out a pause.",
            f"这些序列号在暂停期间等待时，声明 {declaration.id} 已不再有效。",
        )
        label_events.hold_by_end(conn, declaration.id, reason)
        alerts.acknowledge_kind(conn, declaration.plant_id, declaration.id, PAUSED, SYSTEM)
