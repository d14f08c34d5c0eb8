"""Monte Carlo uncertainty.

result = Σ contribution × exp(σ of its factor × z of its factor) × exp(σ of its quantity × z of its item)

One z is drawn for a factor and used in every stage, month and dated version, as an error in it does not average out.
"""

from collections import defaultdict
from dataclasses import dataclass
from math import asinh, fsum, hypot, prod, sinh
from typing import Literal

import numpy as np

from carbonline.models.analysis import input_names
from carbonline.models.analysis.hotspots import item_name
from carbonline.models.factors import Factor
from carbonline.models.footprint import Footprint
from carbonline.models.plant import Plant
from carbonline.models.text import Text

DRAWS = 10_000
MOST_DRAWS = 200_000
SEED = 1

Origin = Literal["stated", "rated", "assumed"]
ORIGINS: dict[Origin, Text] = {
    "stated": Text("stated", "给定值"),
    "rated": Text("from the ratings", "由质量评分推算"),
    "assumed": Text("assumed: not rated", "未评分，取假定值"),
}

_Z95 = 1.959964
# The pedigree matrix's uncertainty factors for the scores 1 to 5. Each is the square of a geometric standard deviation.
_PEDIGREE = {
    "tir": (1.00, 1.03, 1.10, 1.20, 1.50),
    "ter": (1.00, 1.00, 1.20, 1.50, 2.00),
    "ger": (1.00, 1.01, 1.02, 1.02, 1.10),
}
_BASIC = 1.05
_UNRATED = {"primary": 3, "secondary": 5}


@dataclass(frozen=True)
class Spread:
    kind: Literal["factor", "quantity"]
    item: str
    supplier: str | None
    name: Text
    origin: Origin
    spread: float  # half its 95% interval, as a share of its value
    variance_share: float  # to first order


@dataclass(frozen=True)
class Uncertainty:
    value: float
    mean: float
    low: float  # the 2.5th percentile
    high: float  # the 97.5th
    plus_minus: float | None  # half of high − low, as a share of the value
    draws: int
    seed: int
    inputs: tuple[Spread, ...]  # the largest share of the variance first


def sigma_of(factor: Factor) -> tuple[float, Origin]:
    """Of the logarithm. The factor's own value is the median."""
    if factor.uncertainty is not None:
        return _sigma(factor.uncertainty), "stated"
    scores = {name: getattr(factor, name) or _UNRATED[factor.data] for name in _PEDIGREE}
    logs = [float(np.interp(scores[name], range(1, 6), np.log(steps))) for name, steps in _PEDIGREE.items()]
    return hypot(np.log(_BASIC), *logs) / 2, "assumed" if factor.dqr is None else "rated"


def _sigma(half_interval: float) -> float:
    return asinh(half_interval) / _Z95


def uncertainty(plant: Plant, result: Footprint, draws: int = DRAWS, seed: int = SEED) -> Uncertainty:
    """Quantities vary only where `[report.items]` states a spread, and warming potentials never."""
    sigmas = {version: sigma_of(factor) for version, factor in result.factors.items()}
    stated = {item: _sigma(d.uncertainty) for item, d in plant.report.items.items() if d.uncertainty}
    # factor -> (its σ, the item and the parts whose quantities vary) -> kgCO2e per functional unit
    cells: dict[tuple[str, str], dict[tuple[float, tuple[str, ...]], float]] = defaultdict(lambda: defaultdict(float))
    widest: dict[tuple[str, str], tuple[float, Origin]] = {}
    for line in result.lines:
        key, sigma = ("", ""), 0.0
        if line.versions:
            key = line.priced_as, result.factors[line.versions[0]].supplier or ""
            sigma, origin = max(sigmas[version] for version in line.versions)
            widest[key] = max(widest.get(key, (sigma, origin)), (sigma, origin))
        cells[key][sigma, tuple(name for name in (*line.path, line.item) if name in stated)] += line.value

    random, totals = np.random.default_rng(seed), np.zeros(draws)
    varied = sorted({item for parts in cells.values() for _, items in parts for item in items})
    scales = {item: np.exp(stated[item] * random.standard_normal(draws)) for item in varied}
    for key in sorted(cells):
        z = random.standard_normal(draws)
        for (sigma, items), value in sorted(cells[key].items()):
            totals += value * np.exp(sigma * z) * prod(scales[item] for item in items)

    by_item = {item: fsum(line.value for line in result.lines if item in (*line.path, line.item)) for item in varied}
    of_factors = {key: sum(sigma * value for (sigma, _), value in cells[key].items()) ** 2 for key in widest}
    of_items = {item: (stated[item] * by_item[item]) ** 2 for item in varied}
    variance = sum(of_factors.values()) + sum(of_items.values()) or 1
    inputs = []
    for (item, supplier), (sigma, origin) in widest.items():
        label = input_names.factor(item_name(plant, result, item), supplier)
        share = of_factors[item, supplier] / variance
        inputs.append(Spread("factor", item, supplier or None, label, origin, sinh(_Z95 * sigma), share))
    for item in varied:
        label = input_names.quantity(item_name(plant, result, item))
        inputs.append(
            Spread("quantity", item, None, label, "stated", sinh(_Z95 * stated[item]), of_items[item] / variance)
        )
    inputs.sort(key=lambda one: -one.variance_share)
    low, high = map(float, np.percentile(totals, [2.5, 97.5]))
    value = result.value or 0
    plus_minus = (high - low) / 2 / abs(value) if value else None
    return Uncertainty(value, float(totals.mean()), low, high, plus_minus, draws, seed, tuple(inputs))
