"""How long a result holds, what it was checked against, and who stands behind it."""

from carbonline.labeling.reports.document import BLANK
from carbonline.labeling.reports.findings import findings
from carbonline.labeling.reports.parts.reservations import CHECK, CLAUSE, clause_of
from carbonline.labeling.reports.writer import NONE, RESULT, Cell, Writer, part
from carbonline.models.declaration import triggers_of
from carbonline.models.gates.check import VERDICT_CODES, Check
from carbonline.models.rules.names import ASSURANCES, CHANGES, STATUSES, TRIGGERS
from carbonline.models.rules.rule import Trigger
from carbonline.models.text import Text
from carbonline.models.validity.triggers import limit_text


def kind(w: Writer) -> Text:
    return ASSURANCES[w.subject.declaration.assurance.kind] if w.subject.declaration else Text.same(NONE)


def _condition(trigger: Trigger) -> Text:
    limits = [limit_text(trigger, way) for way in (1, -1) if trigger.limit(way) is not None]
    moved = Text.join(limits, " or ", " 或")
    kinds = Text.join((CHANGES[name] for name in trigger.kinds), ", ", "、")
    return {
        "drift": Text(
            f"The latest year's activity shows {moved.en}.", f"按最近一年活动数据计算的碳足迹较声明值{moved.zh}。"
        ),
        "sustained_drift": Text(
            f"Single months show {moved.en}, for over three months.", f"单月碳足迹{moved.zh}，且持续超过三个月。"
        ),
        "change": Text(f"A substantial change is reported in: {kinds.en}.", f"{kinds.zh}发生实质变化。"),
        "factor_update": Text(f"New factors cause {moved.en}.", f"排放因子更新导致碳足迹{moved.zh}。"),
        "expiry": Text("The last valid day has passed.", "超过有效期。"),
    }[trigger.name]


@part(public=True)
def validity(w: Writer) -> None:
    subject, declaration = w.subject, w.subject.declaration
    if declaration is None:
        w.say(
            "This is a draft. Its term begins when the result is declared.", "本报告为草稿，有效期自作出声明之日起算。"
        )
    else:
        end, status = subject.end, STATUSES[subject.end.status if subject.end else "valid"]
        state: Cell = Text(f"{status.en} since {end.since}", f"自 {end.since} 起{status.zh}") if end else status
        rows: list[tuple[Cell, Cell]] = [
            (Text("Declaration", "声明编号"), declaration.id),
            (Text("Term", "有效期"), f"{declaration.issued_on} – {declaration.valid_until}"),
            (Text("Recorded on", "登记日期"), f"{declaration.declared_at.astimezone(w.plant.zone):%Y-%m-%d}"),
            (Text(f"Status on {subject.day}", f"{subject.day} 的状态"), state),
        ]
        if end and not w.public:
            rows.append((Text("Reason", "原因"), end.detail))
        if declaration.predecessor:
            rows.append((Text("Follows", "前一份声明"), declaration.predecessor))
        w.fields(rows)
    w.table(
        Text("What ends the result's validity", "碳足迹结果的失效条件"),
        [Text("Trigger", "情形"), Text("Condition", "条件"), Text("Clause", "条款")],
        (
            (
                TRIGGERS[one.name],
                _condition(one),
                one.clause or Text("Not in the standard; added here", "标准未作规定，系补充条件"),
            )
            for one in (declaration.triggers if declaration else triggers_of(subject.spec, w.rule))
        ),
    )


@part(public=True)
def conformity(w: Writer) -> None:
    w.table(
        Text("Checks before declaring", "声明前的符合性检查"),
        [CHECK, CLAUSE, RESULT, *([] if w.public else [Text("Found", "检查情况")])],
        (
            (check.title, clause_of(w, check), check.verdict, *([] if w.public else [_found(w, check)]))
            for check in w.subject.checks
            if check.code not in (*VERDICT_CODES, "primary_share")
        ),
    )


def _found(w: Writer, check: Check) -> Cell:
    return Text("See the reservations.", "见保留事项。") if check.reservation else w.sentences(findings(check.details))


@part(public=True)
def verification(w: Writer) -> None:
    declaration = w.subject.declaration
    assurance = declaration.assurance if declaration else None
    if assurance is None or assurance.kind == "self":
        w.say("No verification by another party is on record for this result.", "本结果尚未经其他方核证。")
    w.fields(
        [
            (Text("Assurance", "核证类型"), kind(w)),
            (Text("Verifying body", "核证机构"), (assurance and assurance.body) or BLANK),
            (Text("Its statement's number", "核证声明编号"), (assurance and assurance.number) or BLANK),
            (Text("Date", "核证日期"), str((assurance and assurance.on) or BLANK)),
        ]
    )
    if declaration and declaration.backing and not w.public:
        w.table(
            Text("Attachments frozen with the declaration", "随声明锁定的佐证材料"),
            [Text("File", "文件"), Text("Backs", "佐证对象"), Text("SHA-256, first 16 digits", "SHA-256（前 16 位）")],
            ((one.file, one.about, one.sha256[:16]) for one in declaration.backing.attachments),
        )
