"""From a plant file's channel to its courier, and two ways to try one."""

from datetime import UTC, datetime

from carbonline.models.alerts import Alert
from carbonline.models.plant import Plant
from carbonline.models.text import Text
from carbonline.store.alerts import Raised
from carbonline.streams.alerts.courier import ChannelCourier, Undelivered
from carbonline.streams.alerts.mail import Mail
from carbonline.streams.alerts.message import Message
from carbonline.streams.alerts.robots import DingTalk, Feishu, WeCom
from carbonline.streams.alerts.webhook import Webhook

_TEST = Alert(
    "test",
    "test",
    "info",
    Text("Test message", "测试消息"),
    Text(
        "Someone tested this channel. It works.",
        "有人测试了本渠道，渠道工作正常。",
    ),
    Text("Check that the link below opens.", "请确认下方链接能够打开。"),
)


def courier_for(plant: Plant, name: str) -> ChannelCourier:
    channel = plant.channels[name]
    lang = channel.language or plant.site.language
    match channel.type:
        case "webhook":
            return Webhook(channel)
        case "email":
            return Mail(channel, lang)
        case "wecom":
            return WeCom(channel, lang)
        case "dingtalk":
            return DingTalk(channel, lang)
        case "feishu":
            return Feishu(channel, lang)


def destination(plant: Plant, name: str) -> str:
    """What a rate limit applies to: a chat robot, however many channels and plants name it."""
    channel = plant.channels.get(name)
    if channel and channel.type in ("wecom", "dingtalk", "feishu"):
        return f"${channel.url_env}"
    return f"{plant.id}/{name}"


def check_channel(plant: Plant, name: str) -> Text | None:
    """What is wrong with a channel's secrets, connection or mail login, or None. Sends no message."""
    try:
        courier_for(plant, name).probe()
    except Undelivered as error:
        return error.text
    return None


def trial_message(plant: Plant, pages_url: str) -> Message:
    return Message(plant, Raised(0, _TEST, datetime.now(UTC), None, None), pages_url)


def send_trial(plant: Plant, name: str, pages_url: str) -> Text | None:
    """Send a test message to each of a channel's recipients. Returns what went wrong, or None."""
    try:
        courier = courier_for(plant, name)
    except Undelivered as error:
        return error.text
    message, errors = trial_message(plant, pages_url), []
    for recipient in plant.channels[name].recipients:
        try:
            courier.send(message, recipient)
        except Undelivered as error:
            errors.append(error.text)
    return Text.join(dict.fromkeys(errors)) if errors else None
