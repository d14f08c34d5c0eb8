"""The audit log's entries, in words. An action or a detail that is not named here shows as it is stored."""

import json
from collections.abc import Callable
from typing import Any

from carbonline.labeling.pauses import SYSTEM
from carbonline.models.people import ROLE_NAMES
from carbonline.models.rounding import display
from carbonline.models.text import Text
from carbonline.store import accounts
from carbonline.store.audit import AuditEntry
from carbonline.store.database import Connection

# By how an action's name begins.
KINDS = {
    "declaration": Text("Declarations", "声明"),
    "import": Text("Uploads", "数据上传"),
    "events": Text("Voids and corrections", "事件撤销与更正"),
    "confirmation": Text("Confirmations", "数据确认"),
    "stock": Text("Stock counts", "库存盘点"),
    "factors": Text("Factors", "排放因子"),
    "bills": Text("Bills of materials", "物料清单"),
    "plant": Text("Plant settings", "工厂设置"),
    "label": Text("Labels", "标签"),
    "attachment": Text("Attachments", "附件"),
    "comment": Text("Comments", "核查意见"),
    "login": Text("Logins", "登录"),
    "account": Text("Accounts", "账户"),
    "token": Text("Tokens", "令牌"),
    "buyer": Text("Buyers", "采购方"),
}

ACTIONS = {
    "account.invited": Text("Invited a person", "邀请人员"),
    "account.role_set": Text("Gave a role", "设置角色"),
    "account.removed": Text("Removed a person", "移除人员"),
    "account.reset": Text("Reset a password", "重置密码"),
    "account.password_set": Text("Chose a password", "设置密码"),
    "account.renamed": Text("Changed their name", "修改姓名"),
    "account.group_admin_made": Text("Made a group admin", "设为集团管理员"),
    "account.group_admin_ended": Text("Ended a group admin's rights", "取消集团管理员"),
    "alert.acknowledged": Text("Acknowledged an alert", "确认告警"),
    "artwork.stored": Text("Stored label artwork", "保存标签图案"),
    "attachment.added": Text("Attached a file", "添加附件"),
    "attachment.removed": Text("Removed an attachment", "移除附件"),
    "backup.restored": Text("Restored a backup", "从备份恢复"),
    "bills.loaded": Text("Loaded bills of materials", "导入物料清单"),
    "buyer.set": Text("Set a buyer's products and address", "设置采购方的产品范围和回调地址"),
    "buyer.answered": Text("Answered a buyer", "答复采购方请求"),
    "buyer.rejected": Text("Rejected a buyer's request", "拒绝采购方请求"),
    "comment.added": Text("Commented", "提交意见"),
    "confirmation.added": Text("Confirmed data", "确认数据属实"),
    "confirmation.taken_back": Text("Took a confirmation back", "撤销数据确认"),
    "declaration.issued": Text("Declared", "发布声明"),
    "declaration.invalid": Text("A declaration became invalid", "声明失效"),
    "declaration.expired": Text("A declaration expired", "声明到期"),
    "declaration.superseded": Text("A declaration was superseded", "声明被取代"),
    "declaration.withdrawn": Text("Withdrew a declaration", "撤回声明"),
    "declaration.reinstated": Text("Reinstated a declaration", "恢复声明"),
    "declaration.exported": Text("Exported a declaration", "导出声明"),
    "events.voided": Text("Voided events", "撤销事件"),
    "events.corrected": Text("Corrected events", "更正事件"),
    "factors.loaded": Text("Loaded factors", "导入排放因子"),
    "import.loaded": Text("Uploaded a file", "上传数据文件"),
    "import.undone": Text("Undid an upload", "撤销导入"),
    "label.voided": Text("Voided a label", "作废标签"),
    "label_events.dismissed": Text("Left events unlabelled", "不再为事件签发标签"),
    "ledger.rebuilt": Text("Rebuilt the ledger", "重建台账"),
    "ledger.rederived": Text("Brought the ledger up to date", "升级后更新台账"),
    "login.succeeded": Text("Logged in", "登录"),
    "login.failed": Text("Wrong password", "密码错误"),
    "plant.applied": Text("Saved the plant's settings", "保存工厂设置"),
    "print_jobs.queued": Text("Resent print jobs", "重发打印任务"),
    "print_jobs.dismissed": Text("Dismissed print jobs", "关闭打印任务"),
    "quarantine.replayed": Text("Replayed quarantined events", "重放隔离区事件"),
    "quarantine.discarded": Text("Discarded quarantined events", "丢弃隔离区事件"),
    "signing_key.created": Text("Made a signing key", "生成签名密钥"),
    "stock.counted": Text("Entered a stock count", "录入库存盘点"),
    "stock.taken_out": Text("Took out a stock count", "撤销库存盘点"),
    "supplier_result.ended": Text("A supplier's result ended", "供应商结果失效"),
    "token.created": Text("Made a token", "创建令牌"),
    "token.revoked": Text("Revoked a token", "吊销令牌"),
}

_DETAILS = {
    "product": Text("Product", "产品"),
    "products": Text("Products", "产品范围"),
    "addresses": Text("Addresses", "回调地址"),
    "process": Text("Process", "工序"),
    "item": Text("Item", "项目"),
    "file": Text("File", "文件"),
    "name": Text("Name", "名称"),
    "role": Text("Role", "角色"),
    "source": Text("Source", "来源"),
    "address": Text("From", "IP 地址"),
    "value": Text("Value", "数值"),
    "quantity": Text("Quantity", "数量"),
    "unit": Text("Unit", "单位"),
    "start": Text("First day", "开始日期"),
    "end": Text("Last day", "结束日期"),
    "since": Text("Since", "起始日期"),
    "count": Text("Count", "条数"),
    "events": Text("Events", "事件"),
    "replaced": Text("Replaced", "替换条数"),
    "taken_out": Text("Taken out", "撤销条数"),
    "brought_back": Text("Brought back", "恢复条数"),
    "title": Text("Line", "所在行"),
    "comment": Text("Comment", "意见"),
    "reason": Text("Reason", "理由"),
    "note": Text("Note", "备注"),
}
_ACTORS = {
    "unknown": Text("Not logged in", "未登录者"),
    SYSTEM: Text("Carbonline", "系统"),
    "source:": Text("A sender without a source", "未注明来源的上报方"),
    "upgrade": Text("Carbonline", "系统"),
}
_LONGEST_DETAIL = 200


def actor_namer(conn: Connection) -> Callable[[str], Text]:
    """A name can change and need not be unique, so the login stands beside it."""
    people = {
        one.actor: Text(f"{one.name} ({one.login})", f"{one.name}（{one.login}）")
        for one in accounts.all_accounts(conn)
    }

    def name(actor: str) -> Text:
        kind, _, rest = actor.partition(":")
        by_kind = {"token": Text(f"Token {rest}", f"令牌 {rest}"), "source": Text(f"Source {rest}", f"来源 {rest}")}
        return people.get(actor) or _ACTORS.get(actor) or (by_kind.get(kind) if rest else None) or Text.same(actor)

    return name


def action_of(entry: AuditEntry) -> Text:
    return ACTIONS.get(entry.action, Text.same(entry.action))


def details_of(entry: AuditEntry) -> list[tuple[Text, Text]]:
    """Those that people read. The page keeps the whole entry folded below them."""
    given = {key: value for key, value in entry.detail.items() if value not in (None, "", [])}
    return [(title, _worded(key, given[key])) for key, title in _DETAILS.items() if key in given]


def as_stored(entry: AuditEntry) -> str:
    return json.dumps(entry._asdict(), ensure_ascii=False, indent=1, default=str)


def _worded(key: str, value: Any) -> Text:
    if isinstance(value, float):
        return Text.same(display(value))
    text = ", ".join(map(str, value)) if isinstance(value, list) else str(value)
    if key == "role" and text in ROLE_NAMES:
        return ROLE_NAMES[text]
    return Text.same(text if len(text) <= _LONGEST_DETAIL else f"{text[:_LONGEST_DETAIL]}…")
