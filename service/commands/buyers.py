from typing import Annotated, Literal

import typer

from carbonline.labeling.exchange import buyers, requests
from carbonline.models.partners import Partner, checked_partner
from carbonline.models.text import Text
from carbonline.service.commands._partners import ClientId, SecretEnv, TokenAddress
from carbonline.service.console import JsonFlag, PlantOption, print_json, print_table, say
from carbonline.service.wiring import local_actor, open_database

app = typer.Typer(help="Buyers who call the PACT API: what each sees, and what each has asked.", no_args_is_help=True)

_Number = Annotated[int, typer.Argument(metavar="NUMBER", min=1, max=2**63 - 1, help="From `buyers requests`.")]


@app.command("set")
def set_buyer(
    name: Annotated[str, typer.Argument(metavar="NAME", help="The name of its token, of the role exchange.")],
    product: Annotated[
        list[str] | None, typer.Option(metavar="ID", help="It sees only these products or families. Repeat it.")
    ] = None,
    all_products: Annotated[bool, typer.Option("--all-products", help="It sees every product.")] = False,
    no_products: Annotated[bool, typer.Option("--no-products", help="For a supplier that only sends notices.")] = False,
    callback: Annotated[str | None, typer.Option(metavar="URL", help="Its own PACT server, to be called back.")] = None,
    client_id: ClientId = "",
    secret_env: SecretEnv = "",
    token_address: TokenAddress = "",
    no_callback: Annotated[bool, typer.Option("--no-callback", help="Call it back no more.")] = False,
    plant: PlantOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Choose a buyer's products and its address, and send again what has not reached it. The rest stays as it is."""
    if bool(product) + all_products + no_products > 1:
        raise typer.BadParameter("Give one of --product, --all-products and --no-products.")
    if callback is None and (client_id or secret_env or token_address):
        raise typer.BadParameter("--client-id, --secret-env and --token-address go with --callback.")
    if callback is not None and no_callback:
        raise typer.BadParameter("Give one of --callback and --no-callback.")
    partner: Partner | Literal["keep"] | None = None if no_callback else "keep"
    if callback is not None:
        partner = checked_partner(callback, client_id, secret_env, token_address)
    chosen: list[str] | Literal["all", "keep"] = "all" if all_products else [] if no_products else product or "keep"
    with open_database() as database:
        buyer = buyers.set_up(database, plant, name, local_actor(), products=chosen, callback=partner)
    if as_json:
        print_json(buyer._asdict())
    else:
        sees, address = buyers.products_text(buyer), buyers.callback_text(buyer)
        say(
            Text(
                f"{name} sees: {sees.en}. Callback: {address.en}.",
                f"{name} 可查看：{sees.zh}。回调地址：{address.zh}。",
            )
        )


@app.command("list")
def list_buyers(plant: PlantOption = None, as_json: JsonFlag = False) -> None:
    """Show the buyers, the messages that have not reached them, and each product's footprint on offer."""
    with open_database() as database:
        found = buyers.overview(database, plant)
    if as_json:
        unsent = {name: {"messages": one.messages, "error": one.error} for name, one in found.unsent.items()}
        listed = [{**one._asdict(), "unsent": unsent.get(one.name)} for one in found.buyers]
        print_json({"buyers": listed, "products": found.products})
        return
    headers = [("Buyer", "采购方"), ("Sees", "可查看"), ("Callback", "回调地址"), ("Not delivered", "未送达")]
    rows = [
        (one.name, buyers.products_text(one), buyers.callback_text(one), buyers.unsent_text(found.unsent.get(one.name)))
        for one in found.buyers
    ]
    print_table([Text(*header) for header in headers], rows)
    say("")
    offered = [(one.product, one.footprint or Text.join(one.hindrances)) for one in found.products]
    print_table([Text("Product", "产品"), Text("On offer", "对外提供的碳足迹")], offered)


@app.command("requests")
def list_requests(plant: PlantOption = None, as_json: JsonFlag = False) -> None:
    """Show the requests that wait, and the latest of the others."""
    with open_database() as database:
        found = buyers.overview(database, plant)
    every = [*found.waiting, *found.settled]
    if as_json:
        print_json([one._asdict() for one in every])
        return
    headers = [("Number", "编号"), ("Buyer", "采购方"), ("Asks for", "请求内容"), ("State", "状态")]
    rows = [(one.number, one.buyer, requests.asked_text(one), requests.state_text(one)) for one in every]
    print_table([Text(*header) for header in headers], rows)


@app.command()
def answer(
    number: _Number,
    product: Annotated[str, typer.Option(metavar="ID", help="The product that the buyer means.")],
    plant: PlantOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Answer a waiting request with a product's footprint."""
    with open_database() as database:
        requests.answer(database, plant, number, product, local_actor())
    _queued(number, "answered", as_json)


@app.command()
def reject(
    number: _Number,
    reason: Annotated[str, typer.Option(metavar="TEXT", help="The buyer reads it.")],
    plant: PlantOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Reject a waiting request."""
    with open_database() as database:
        requests.reject(database, plant, number, reason, local_actor())
    _queued(number, "rejected", as_json)


def _queued(number: int, state: str, as_json: bool) -> None:
    if as_json:
        print_json({"number": number, "state": state})
    else:
        say(requests.QUEUED)
