"""A buyer's request is answered, is rejected, or waits for a declaration or a person."""

import re
from collections.abc import Sequence

from carbonline.labeling.exchange.protocol import Asked, PactError, parsed
from carbonline.models.plant import Plant
from carbonline.models.text import NotFound, Refusal, Text, one_line, shown
from carbonline.store import audit, buyer_messages, buyers, plants
from carbonline.store.buyer_messages import OPEN, Request
from carbonline.store.buyers import Buyer, Offered
from carbonline.store.database import Connection, Database, lock

QUEUED = Text("The answer is queued, and is tried for three days.", "答复已进入发送队列，未送达时会自动重试。")

_MOST_FOOTPRINTS = 100
_LONGEST_REASON = 500
# A URN. One of PACT's own namespace names an issuer before the product.
_PRODUCT_ID = re.compile(r"urn:(pact:[^:]+:|(?!pact:)[a-z0-9][a-z0-9-]*:).+", re.IGNORECASE)
_CRITERIA = {
    "productId": Text("Product", "产品"),
    "companyId": Text("Company", "企业"),
    "geography": Text("Made in", "产地"),
    "classification": Text("Class", "分类"),
    "status": Text("Status", "状态"),
    "validOn": Text("Valid on", "有效时点"),
    "validAfter": Text("Valid from after", "生效晚于"),
    "validBefore": Text("Valid until before", "到期早于"),
}
_DELIVERIES = {
    "pending": Text("not delivered yet", "尚未送达"),
    "sent": Text("delivered", "已送达"),
    "failed": Text("not delivered", "未能送达"),
}


def answer_to(request: Request, offered: Sequence[Offered]) -> list[Offered]:
    """Deprecated footprints go only to a request that asks for them."""
    if request.product:
        return [one for one in offered if one.product == request.product and one.is_usable]
    asked = parsed(Asked, request.asked)
    given = (one for one in offered if one.is_usable or (asked.status and not one.is_withheld))
    return [one for one in given if asked.matches(one.content)]


def settle(conn: Connection, buyer: Buyer) -> None:
    """Decide the buyer's open requests that need no person. In a transaction."""
    lock(conn, "requests", buyer.plant_id)
    waiting = buyer_messages.requests(conn, buyer.plant_id, buyer=buyer.name, states=OPEN)
    offered = buyers.footprints(conn, buyer.plant_id, buyer.products) if waiting else []
    for request in reversed(waiting):
        try:
            found = answer_to(request, offered)
            reason = _why_not(parsed(Asked, request.asked), found, offered)
        except PactError as error:
            found, reason = [], error.message
        if buyer.callback and (found or reason):
            _decide(conn, buyer.plant_id, request, reason=reason)
        elif request.state == "new":
            buyer_messages.decide(conn, buyer.plant_id, request.number, "waiting")


def _why_not(asked: Asked, found: list[Offered], offered: list[Offered]) -> str | None:
    """A product that is kept from this buyer waits like an unknown one, so the answer does not tell them apart."""
    if len(found) > _MOST_FOOTPRINTS:
        return f"Over {_MOST_FOOTPRINTS} footprints match. Name the products, or page through /3/footprints."
    if found:
        return None
    if asked.product_id and not any(map(_PRODUCT_ID.fullmatch, asked.product_id)):
        return "No product has such an id. Name it by a URN such as urn:gtin:<number> or urn:pact:<domain>:<type>:<id>."
    named = [one for one in offered if asked.names(one.content)]
    if any(one.is_usable for one in named) and not any(one.is_withheld for one in named):
        return "No footprint meets these criteria. /3/footprints lists those that there are."
    return None


def _decide(
    conn: Connection, plant_id: str, request: Request, *, product: str | None = None, reason: str | None = None
) -> None:
    state: buyer_messages.State = "rejected" if reason else "answered"
    buyer_messages.decide(conn, plant_id, request.number, state, product=product, reason=reason)
    buyer_messages.queue(conn, plant_id, request.buyer, request=request.number)


def answer(database: Database, plant_id: str | None, number: int, product: str, actor: str) -> None:
    """With a product of a person's choice, as when the buyer asked by its own article number."""
    with database.transaction() as conn:
        plant = plants.get_plant(conn, plant_id)
        request = _open(conn, plant, number)
        plant.product(product)
        buyer = buyers.find(conn, plant.id, request.buyer)
        if buyer is None or buyer.callback is None:
            raise Refusal(
                Text(
                    f"{request.buyer} has no token or no address to answer to. Have an admin enter it first.",
                    f"{request.buyer} 没有有效令牌或回调地址，无法答复。请先由管理员设置。",
                )
            )
        if not answer_to(request._replace(product=product), buyers.footprints(conn, plant.id, buyer.products)):
            raise Refusal(
                Text(
                    f"{product} has no valid footprint that {buyer.name} may see. Declare it, or have it shared.",
                    f"{product} 没有 {buyer.name} 可查看的有效碳足迹。请先发布声明，或由管理员向其开放该产品。",
                )
            )
        _decide(conn, plant.id, request, product=product)
        audit.record(conn, plant.id, actor, "buyer.answered", buyer.name, {"product": product})


def reject(database: Database, plant_id: str | None, number: int, reason: str, actor: str) -> None:
    if not 0 < len(reason := one_line(reason)) <= _LONGEST_REASON:
        raise Refusal(
            Text(
                f"Give a reason of 1 to {_LONGEST_REASON} characters. The buyer reads it.",
                f"请填写 1 至 {_LONGEST_REASON} 个字符的理由，采购方将看到该理由。",
            )
        )
    with database.transaction() as conn:
        plant = plants.get_plant(conn, plant_id)
        request = _open(conn, plant, number)
        _decide(conn, plant.id, request, reason=reason)
        audit.record(conn, plant.id, actor, "buyer.rejected", request.buyer, {"reason": reason})


def _open(conn: Connection, plant: Plant, number: int) -> Request:
    lock(conn, "requests", plant.id)
    for request in buyer_messages.requests(conn, plant.id, number=number, states=OPEN):
        return request
    raise NotFound(
        Text(
            f"No request {shown(number)} is waiting. It may have been answered: look at the list again.",
            f"没有编号为 {shown(number)} 的待处理请求，可能已经答复。请重新查看列表。",
        )
    )


def asked_text(request: Request) -> Text:
    parts = []
    for key, name in _CRITERIA.items():
        if value := request.asked.get(key):
            values = ", ".join(map(str, value)) if isinstance(value, list) else value
            parts.append(Text(f"{name.en}: {values}", f"{name.zh}：{values}"))
    return Text.join(parts, "; ", "；") if parts else Text("Every product", "全部产品")


def state_text(request: Request) -> Text:
    if request.state in OPEN:
        return Text("Waiting", "待处理")
    state = Text("Answered", "已答复") if request.state == "answered" else Text("Rejected", "已拒绝")
    return Text.join([state, _DELIVERIES.get(request.delivery or "", Text.same(""))], ", ", "，")
