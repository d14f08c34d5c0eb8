"""The booked items of a product's system, each with the output that it is used for."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from carbonline.models.footprint.books import Account, Books, Days, ratio
from carbonline.models.footprint.expected import expected_use
from carbonline.models.footprint.inventory import Inventory, Stream
from carbonline.models.footprint.renewables import grids, is_power
from carbonline.models.footprint.stock import COUNTED, IMPOSSIBLE, as_received, on_hand, output_of
from carbonline.models.ledger import TRANSPORT, OwnerKind
from carbonline.models.matching.bookings import Flags, net_of_returns, outsized_returns
from carbonline.models.matching.line_output import by_month, output_of_line
from carbonline.models.matching.scope import OUTPUT, Scope
from carbonline.models.pricing import Prices
from carbonline.models.rules.groups import material_group

_HANDOVER_DAYS = 7


class ItemKey(NamedTuple):
    """Suppliers, recycled shares and modes of transport are one item. So is power, whatever backs it."""

    owner_kind: OwnerKind
    owner: str
    flow: str
    item: str  # empty for transport
    unit: str
    via: str  # the meter, or the material that a transport carried


class User(NamedTuple):
    """The product or part that bears an item, and the process through which it does."""

    inventory: Inventory
    process: str
    stream: Stream


_Users = dict[Account, list[User]]


@dataclass(frozen=True, eq=False)
class BookedItem:
    """Arrays have a value for each day matched, and matrices a row for each account."""

    key: ItemKey
    accounts: list[Account]
    users: list[User]
    booked: Days  # as the footprint counts it, after stock counts
    received: Days  # before stock counts, and net of returns
    output: Days  # that it is expected for; in the item's own unit where a bill gives the rate
    overdue_output: Days  # that other products on its line usually have, and that has not come
    part_of_month: Days | None  # where `output` was spread: each day's share of its month's output as booked
    prices: Days  # kgCO2e a unit, for each account; zero without a factor
    group: str | None
    confirmed: Flags
    returned: Flags  # more went back than was booked
    counted: Flags  # between two stock counts
    impossible: Flags  # between two that leave a negative use
    counts: Mapping[int, float]  # the stock at the end of a day
    on_bill: Days | None  # what the bills call for

    @property
    def names(self) -> list[str]:
        """Under which people and sources know it."""
        return _names(self.key, self.accounts)

    @property
    def is_expected(self) -> bool:
        """Whether output without it lacks something. Absent transport is a reservation instead."""
        return self.key.flow not in (*TRANSPORT, "byproduct")


def booked_items(
    books: Books, inventories: Sequence[Inventory], prices: Prices, part_prices: Mapping[str, float], scope: Scope
) -> Iterator[BookedItem]:
    grid_of, cut = grids(books.plant), books.cut(scope.days)
    found: dict[ItemKey, _Users] = defaultdict(lambda: defaultdict(list))
    for inventory in inventories:
        for process, streams in inventory.streams.items():
            for stream in streams if not process or inventory.name in inventory.pools[process] else ():
                received = books.rows.get(as_received(stream.account), stream.days)
                if not stream.calculated and (stream.days[cut].any() or received[cut].any()):
                    found[_key_of(stream, grid_of)][stream.account].append(User(inventory, process, stream))
    counts = on_hand(books)
    for key, users in _with_successors(found, books, cut).items():
        unit_prices = np.array([unit_price(first, prices, part_prices, scope) for first, *_ in users.values()])
        stock = Account(key.owner_kind, key.owner, "", "counted", "", key.item, key.unit, "", "")
        if key.flow == "inbound":
            stock = next((a for a in counts if (a.owner_kind, a.owner, a.item) == (*key[:2], key.via)), stock)
        yield _booked_item(books, key, users, unit_prices, prices.group(key.item), stock, counts.get(stock, {}), scope)


def _names(key: ItemKey, accounts: Sequence[Account]) -> list[str]:
    return sorted(
        {key.item or key.flow, *(name for account in accounts for name in (account.item, account.via))} - {OUTPUT}
    )


def _key_of(stream: Stream, grid_of: Mapping[str, str]) -> ItemKey:
    account, item = stream.account, stream.item
    if account.flow in TRANSPORT:
        item = ""
    elif is_power(account):
        item = grid_of.get(item, item)
    flow = "material" if account.flow == "recycled" else account.flow
    return ItemKey(account.owner_kind, account.owner, flow, item, account.unit, account.via)


def _with_successors(found: Mapping[ItemKey, _Users], books: Books, cut: slice) -> dict[ItemKey, _Users]:
    """A meter that takes over from another, or from bills, carries on the same item."""
    days = {key: np.flatnonzero(np.any([books.rows[a][cut] for a in users], axis=0)) for key, users in found.items()}
    joined: dict[ItemKey, _Users] = {}
    for key in sorted(found, key=lambda key: days[key][:1].tolist()):
        before = [
            other
            for other in joined
            if other[:-1] == key[:-1]
            and key.item
            and days[other][-1:].sum() - days[key][:1].sum() <= _HANDOVER_DAYS
            and days[other][-1:].sum() < days[key][-1:].sum() - _HANDOVER_DAYS
        ]
        joined[key] = {**joined.pop(before[0]), **found[key]} if before else found[key]
    return dict(sorted(joined.items()))


def unit_price(user: User, prices: Prices, part_prices: Mapping[str, float], scope: Scope) -> float:
    inventory, _, stream = user
    plant = inventory.books.plant
    if inventory.is_part(stream):
        size = plant.size_of(stream.item, stream.account.unit, plant.parts[stream.item].base_unit)
        return part_prices.get(stream.item, 0) * (size or 0)
    price = prices.at(inventory.need(stream, prices, scope.reference), scope.days.end)
    return price.of(stream.account.flow) if price else 0


def _booked_item(
    books: Books,
    key: ItemKey,
    users: _Users,
    prices: Days,
    group: str | None,
    stock: Account,
    counts: Mapping[int, float],
    scope: Scope,
) -> BookedItem:
    cut, accounts, first = books.cut(scope.days), list(users), next(iter(users.values()))
    booked = np.array([books.rows[account][cut] for account in accounts])
    is_counted = any(as_received(account) in books.rows for account in accounts)
    received = (
        np.array([books.rows.get(as_received(a), books.rows[a])[cut] for a in accounts]) if is_counted else booked
    )
    confirmed = scope.confirmed(*key[:2], *_names(key, accounts))
    # A doubtful return stays on its own day, where it is set aside.
    stays = outsized_returns(received.sum(axis=0), scope.reference_cut) & ~confirmed
    returned = (received.sum(axis=0) < 0) & ~stays
    received = np.where(stays, received, net_of_returns(received * ~stays)) if stays.any() else net_of_returns(received)
    is_booked = received.sum(axis=0) > 0
    on_bill = None if key.flow in TRANSPORT else expected_use(books, *key[:2], key.item, key.unit, key.flow)
    on_bill = np.maximum(on_bill[cut], 0) if on_bill is not None and on_bill[cut].any() else None
    output = _output_for(books, key, first[0], on_bill, is_booked, scope)
    overdue_output, part_of_month = np.zeros(len(output)), None
    if first[0].process and len((pool := first[0].inventory.pools[first[0].process]).pieces) > 1:
        line = output_of_line(books, pool, received.sum(axis=0), scope)
        if line.is_spread:
            a_month = by_month(output, scope)
            output, part_of_month = line.made * ratio(a_month, by_month(line.made, scope)), ratio(output, a_month)
        overdue_output = output * ratio(line.overdue, line.made)
    for entry in first[0].inventory.product.not_used:
        is_named = entry.item and books.plant.own_name(entry.item) == (key.item or key.via)
        if is_named or (entry.group and material_group(group) == entry.group):
            unused = scope.flags([entry.within(scope.days)]) & ~is_booked
            # One that comes back, or that other products on the line may use, just has gaps.
            comes_back = entry.end and entry.end < scope.reference.end and is_booked[: np.argmax(unused)].any()
            if comes_back or (key.owner_kind == "process" and len(first[0].inventory.pools[key.owner].pieces) > 1):
                confirmed |= unused
            else:
                output = output * ~unused
    return BookedItem(
        key=key,
        accounts=accounts,
        users=first,
        booked=booked,
        received=received,
        output=output,
        overdue_output=overdue_output,
        part_of_month=part_of_month,
        prices=prices,
        group=material_group(group),
        confirmed=confirmed,
        returned=returned,
        counted=books.rows.get(stock, books.zeros())[cut] == (COUNTED if is_counted else np.nan),
        impossible=books.rows.get(stock, books.zeros())[cut] == IMPOSSIBLE,
        counts={index - cut.start: quantity for index, quantity in counts.items()},
        on_bill=on_bill,
    )


def _output_for(books: Books, key: ItemKey, user: User, on_bill: Days | None, is_booked: Flags, scope: Scope) -> Days:
    cut, inventory = books.cut(scope.days), user.inventory
    if user.stream.stage == "distribution" and not user.process and inventory.shipped_units[cut].any():
        return inventory.shipped_units[cut]
    made = np.maximum((output_of(books, user.stream.account) if user.process else inventory.pieces)[cut], 0)
    if on_bill is None:
        return made
    days = np.arange(len(made))
    before_bill = days < np.argmax(on_bill > 0)
    # Before the month of its first booking the bill counts, and no booking is expected.
    counts = days >= books.first_booked(*key[:2], books.plant.bills.key(key.flow, key.item)) - cut.start
    if user.process or not is_booked[scope.reference_cut].any():
        a_piece = on_bill.sum() / (made[on_bill > 0].sum() or 1)
        return np.where(counts, np.where(before_bill, made * a_piece, on_bill), 0)
    return np.where(counts & (before_bill | (on_bill > 0) | is_booked), made, 0)
