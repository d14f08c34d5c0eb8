"""The daily ledger: quantities, never emissions, summed per local day, owner, stage and item."""

from datetime import date
from decimal import Decimal
from typing import Literal, NamedTuple

OwnerKind = Literal["product", "process"]

# What a ledger line counts. `item` and `via` mean:
#
#   energy, material, waste, byproduct   the item; via the meter, if one measured it
#   recycled                             the recycled part of a material, which `material` leaves out
#   emission                             the gas
#   inbound, internal, outbound          t.km of a transport mode; via the material carried, if named
#   shipped                              a product sent to buyers
#   output, hours                        a product's good output and the hours it took
#   flashed, flash_power                 the part of `output` that was flash-tested, and its power in kW
#   covered                              hours that a meter accounts for; via the meter
#   stock, counts                        an item on hand, and how many counts say so; via their minute and batch
#   received, counted                    not stored: an item's bookings before stock counts replaced them by its use,
#                                        and the days between those counts
FlowKind = Literal[
    "energy",
    "material",
    "recycled",
    "waste",
    "byproduct",
    "emission",
    "inbound",
    "internal",
    "outbound",
    "shipped",
    "output",
    "hours",
    "flashed",
    "flash_power",
    "covered",
    "stock",
    "counts",
    "received",
    "counted",
]

# Entry's fields without the quantity. A plain tuple, as ingest makes one for every event.
Line = tuple[date, OwnerKind, str, str, FlowKind, str, str, str, str, str]
Posting = tuple[Line, Decimal]


class Entry(NamedTuple):
    """One ledger line as the arithmetic reads it. An absent name is the empty string."""

    day: date
    owner_kind: OwnerKind
    owner: str
    process: str  # the owner, or the process that an event on a product also named
    flow: FlowKind
    stage: str  # only what the event itself said; defaults are applied on reading
    item: str
    unit: str  # a base unit
    supplier: str
    via: str
    quantity: float


METERED: frozenset[FlowKind] = frozenset({"energy", "material", "waste"})
MATERIALS: tuple[FlowKind, ...] = ("material", "recycled")
TRANSPORT: tuple[FlowKind, ...] = ("inbound", "internal", "outbound")
