"""What each buyer may see, where it is called back, and how its requests and messages stand."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta
from typing import Literal

from carbonline.labeling import selections
from carbonline.labeling.exchange import offers
from carbonline.models.alerts import Finding
from carbonline.models.partners import Partner
from carbonline.models.text import NotFound, Text, did_you_mean, shown
from carbonline.store import audit, buyer_messages, buyers, plants
from carbonline.store.buyer_messages import OPEN, Request, Unsent
from carbonline.store.buyers import Buyer
from carbonline.store.database import Connection, Database, lock

_SETTLED_SHOWN = 50


@dataclass(frozen=True)
class Overview:
    buyers: list[Buyer]
    unsent: dict[str, Unsent]
    waiting: list[Request]
    settled: list[Request]  # the latest
    products: list[offers.OnOffer]

    def usable_by(self, buyer: Buyer) -> list[str]:
        """The products with which its request can be answered."""
        offered = (one.product for one in self.products if one.footprint)
        return [product for product in offered if buyer.products is None or product in buyer.products]


def overview(database: Database, plant_id: str | None) -> Overview:
    with database.snapshot() as conn:
        plant = plants.get_plant(conn, plant_id)
        return Overview(
            buyers=buyers.all_buyers(conn, plant.id),
            unsent=buyer_messages.unsent(conn, plant.id),
            waiting=buyer_messages.requests(conn, plant.id, states=OPEN),
            settled=buyer_messages.requests(conn, plant.id, states=("answered", "rejected"), limit=_SETTLED_SHOWN),
            products=offers.on_offer(conn, plant),
        )


def set_up(
    database: Database,
    plant_id: str | None,
    name: str,
    actor: str,
    *,
    products: Sequence[str] | Literal["all", "keep"] = "keep",
    callback: Partner | Literal["keep"] | None = "keep",
) -> Buyer:
    """A family stands for the products that it has today. Messages that did not arrive are sent again."""
    with database.transaction() as conn:
        plant = plants.get_plant(conn, plant_id)
        lock(conn, "buyers", plant.id)
        if (buyer := buyers.find(conn, plant.id, name)) is None:
            cause = Text(
                f"There is no buyer {shown(name)}. Make it a token with the role exchange first.",
                f"没有名为 {shown(name)} 的采购方。请先为其创建“采购方”（exchange）角色的令牌。",
            )
            names = (one.name for one in buyers.all_buyers(conn, plant.id))
            raise NotFound(Text.join([cause, did_you_mean(name, names)]))
        if products == "all":
            buyer = buyer._replace(products=None)
        elif products != "keep":
            buyer = buyer._replace(products=list(selections.chosen(plant, products)) if products else [])
        if callback != "keep":
            buyer = buyer._replace(callback=callback)
        buyers.save(conn, buyer)
        buyer_messages.send_again(conn, buyer)
        addresses = [buyer.callback.address, buyer.callback.token_url] if buyer.callback else []
        detail = {"products": "*" if buyer.products is None else buyer.products, "addresses": addresses}
        audit.record(conn, plant.id, actor, "buyer.set", name, detail)
    return buyer


def troubles(conn: Connection, plant_id: str, failing_after: timedelta) -> list[Finding]:
    """Requests that wait for a person, and buyers whom messages have not reached for this long."""
    waiting = Counter(one.buyer for one in buyer_messages.requests(conn, plant_id, states=("waiting",)))
    unsent, found = buyer_messages.unsent(conn, plant_id), []
    for buyer in buyers.all_buyers(conn, plant_id):
        name = buyer.name
        if count := waiting[name]:
            found.append(
                Finding(
                    "buyer_waiting",
                    name,
                    Text(f"{name} is waiting for a footprint", f"采购方 {name} 正在等待碳足迹"),
                    Text(f"Requests that wait: {count}.", f"有 {count} 个请求待处理。"),
                    Text("Answer or reject them on the Buyers page.", "请在“采购方”页面答复或拒绝。"),
                    clears=False,
                )
            )
        if buyer.callback and (held := unsent.get(name)) and held.error and held.age >= failing_after:
            found.append(
                Finding(
                    "buyer_unreached",
                    name,
                    Text(f"Messages are not reaching {name}", f"消息无法送达采购方 {name}"),
                    held.error,
                    Text(
                        "Check its address on the Buyers page and save it, which sends them again. If a result has"
                        " ended, tell the buyer another way meanwhile.",
                        "请在“采购方”页面核对其地址并保存，保存后将重新发送。如有结果不再有效，请先以其他方式告知对方。",
                    ),
                )
            )
    return found


def products_text(buyer: Buyer) -> Text:
    if buyer.products is None:
        return Text("all products", "全部产品")
    return Text.join(map(Text.same, buyer.products), ", ", "、") if buyer.products else Text("nothing", "无")


def callback_text(buyer: Buyer) -> Text:
    return Text.same(buyer.callback.address) if buyer.callback else Text("none", "未设置")


def unsent_text(unsent: Unsent | None) -> Text:
    if unsent is None:
        return Text.same("")
    parts = [Text(f"Messages: {unsent.messages}.", f"共 {unsent.messages} 条消息。")]
    if unsent.given_up:
        parts.append(Text(f"Given up: {unsent.given_up}.", f"其中 {unsent.given_up} 条已停止重试。"))
    return Text.join([*parts, *filter(None, [unsent.error])])
