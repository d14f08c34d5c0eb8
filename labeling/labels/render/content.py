"""What a label says, and how it is to be printed."""

from dataclasses import dataclass
from datetime import date

from carbonline.models.plant.labels import LabelLanguage, Layout
from carbonline.models.text import Text


@dataclass(frozen=True)
class Claim:
    """What all labels of one declaration have in common. Numbers arrive rounded, as text."""

    declaration: str
    maker: str
    product: Text
    value: str
    unit: Text
    boundary: Text
    standard: Text
    period: tuple[date, date]
    valid_until: date
    assurance: Text
    assurance_body: str = ""
    assurance_number: str = ""
    low_carbon: bool = False
    example: bool = False
    specimen: bool = False  # a preview, which was never issued
    from_production_start: bool = False  # the period is less than a year
    is_crowded: bool = False  # that is said in the period's caption, where it costs no row
    shares: str = ""  # of a pack under several declarations, such as "12 × 210.8 + 24 × 205.1"


@dataclass(frozen=True)
class Marking:
    """What sets one label apart from the next."""

    url: str
    serial: str = ""
    batch: str = ""
    pieces: int | None = None
    total_kg: str = ""
    contents: tuple[str, ...] = ()
    is_sscc: bool = False


@dataclass(frozen=True)
class Style:
    layout: Layout
    width_mm: float
    height_mm: float
    dpi: int
    language: LabelLanguage
    logo: bytes | None = None  # PNG
    certificate: bytes | None = None  # PNG

    def lines(self, text: Text) -> list[str]:
        """The text in each of the label's languages, once where they agree."""
        wanted = (text.zh, text.en) if self.language == "both" else (text(self.language),)
        return list(dict.fromkeys(wanted))

    def say(self, text: Text) -> str:
        return " ".join(self.lines(text))
