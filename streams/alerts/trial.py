"""A test message, to learn whether a plant's channels work."""

from concurrent.futures import ThreadPoolExecutor

from carbonline.models.plant import Plant
from carbonline.models.text import NotFound, Refusal, Text, unknown
from carbonline.streams.alerts.channels import send_trial
from carbonline.streams.alerts.settings import alert_settings


def send_trials(plant: Plant, channel: str | None) -> dict[str, Text | None]:
    """To one channel or to all. Returns each one's error, or None where it was sent."""
    if channel is not None and channel not in plant.channels:
        raise NotFound(unknown(Text("channel", "告警渠道"), channel, plant.channels))
    names = [channel] if channel else list(plant.channels)
    if not names:
        raise Refusal(
            Text(
                "The plant file has no channel. Add a [channels.NAME] section and apply the file.",
                "工厂文件中没有告警渠道。请添加 [channels.名称] 一节后重新应用。",
            )
        )
    address = alert_settings().pages_url
    with ThreadPoolExecutor(len(names)) as pool:
        return dict(zip(names, pool.map(lambda name: send_trial(plant, name, address), names), strict=True))
