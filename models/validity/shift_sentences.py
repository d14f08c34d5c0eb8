"""How a shift in the energy mix or the main supplier is told."""

from carbonline.models.rounding import percent
from carbonline.models.text import Text

OF_ENERGY = Text("of the energy", "能源用量占比")
OF_EMISSIONS = Text("of energy's emissions", "能源排放占比")


def share_moved(item: str, measure: Text, *, then: float, now: float) -> Text:
    way = f"{percent(then)} → {percent(now)}"
    return Text(f"{item}: {way} {measure.en}", f"{item}：{measure.zh} {way}")


def supplier_changed(item: str, *, then: tuple[str, float], now: tuple[str, float]) -> Text:
    """Each is the main supplier with its share."""
    (old, was), (new, has) = ((name, percent(share)) for name, share in (then, now))
    return Text(f"{item}: {old} ({was}) → {new} ({has})", f"{item}：{old}（{was}）→ {new}（{has}）")
