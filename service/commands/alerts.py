from typing import Annotated

import typer

from carbonline.labeling.plant_scope import current_plant, plant_snapshot
from carbonline.models.alerts import SEVERITY_NAMES, Severity
from carbonline.models.text import Text
from carbonline.service.console import JsonFlag, PlantOption, complain, print_json, print_table, say
from carbonline.service.wiring import local_actor, open_database
from carbonline.store import deliveries
from carbonline.store.deliveries import Delivery, channel_name
from carbonline.streams.alerts import inbox

app = typer.Typer(help="Alerts, and the channels that carry them.", no_args_is_help=True)

_STATES = {
    "pending": Text("waiting", "待发送"),
    "sent": Text("sent", "已发送"),
    "failed": Text("given up", "已放弃"),
    "dropped": Text("dropped", "已取消"),
}


@app.command("list")
def list_alerts(
    product: Annotated[str | None, typer.Argument(help="Only this product's alerts.")] = None,
    unacknowledged: Annotated[bool, typer.Option("--unacknowledged", help="Only those that await an answer.")] = False,
    severity: Annotated[Severity | None, typer.Option(help="Only this severity.")] = None,
    limit: Annotated[int, typer.Option(min=1, max=100_000, help="How many to show.")] = 50,
    plant: PlantOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Show alerts, newest first, with how far their delivery has come."""
    with open_database() as database, plant_snapshot(database, plant) as (conn, chosen):
        if product and not (product.isprintable() and inbox.listed(conn, chosen.id, product=product, limit=1)[0]):
            chosen.product(product)
        found, _ = inbox.listed(
            conn, chosen.id, product=product, severity=severity, unacknowledged=unacknowledged, limit=limit
        )
        ways = deliveries.of_alerts(conn, chosen.id, [raised.id for raised in found])
    if as_json:
        print_json([raised.to_json() | {"deliveries": [d._asdict() for d in ways[raised.id]]} for raised in found])
        return
    if not found:
        say(Text("No alerts.", "没有告警。"))
        return
    headers = [("No.", "编号"), ("Raised", "时间"), ("Severity", "级别"), ("Alert", "告警")]
    headers += [("Acknowledged", "确认人"), ("Delivery", "发送情况")]
    rows = [
        (
            raised.id,
            f"{raised.raised_at.astimezone(chosen.zone):%Y-%m-%d %H:%M}",
            SEVERITY_NAMES[raised.alert.severity],
            raised.alert.title,
            raised.acknowledged_by,
            _progress(ways[raised.id]),
        )
        for raised in found
    ]
    print_table([Text(*header) for header in headers], rows, numeric=[0])
    for error in dict.fromkeys(
        d.error.at(channel_name(d.channel, d.recipient))
        for way in ways.values()
        for d in way
        if d.error and d.state != "dropped"
    ):
        complain(error)


def _progress(way: list[Delivery]) -> Text:
    return Text.join(dict.fromkeys(_STATES[d.state].at(channel_name(d.channel)) for d in way), "\n", "\n")


@app.command()
def ack(
    numbers: Annotated[list[int], typer.Argument(metavar="NUMBER...", help="As `alerts list` shows them.")],
    plant: PlantOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Acknowledge alerts, which stops their reminders."""
    with open_database() as database:
        done = inbox.acknowledge(database, current_plant(database, plant).id, numbers, local_actor())
    if as_json:
        print_json([raised.to_json() for raised in done])
        return
    for raised in done:
        who = raised.acknowledged_by
        say(Text(f"Alert {raised.id} is acknowledged by {who}.", f"告警 {raised.id} 已由 {who} 确认。"))


@app.command("test")
def try_channels(
    channel: Annotated[str | None, typer.Argument(help="A channel of the plant file; all by default.")] = None,
    plant: PlantOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Send a test message now, and show what each channel answered."""
    from carbonline.streams.alerts.trial import send_trials

    with open_database() as database:
        chosen = current_plant(database, plant)
    errors = send_trials(chosen, channel)
    if as_json:
        print_json([{"channel": name, "sent": error is None, "error": error} for name, error in errors.items()])
    for name, error in errors.items():
        if error:
            complain(error.at(name))
        elif not as_json:
            say(_STATES["sent"].at(name))
    if any(errors.values()):
        raise typer.Exit(1)
