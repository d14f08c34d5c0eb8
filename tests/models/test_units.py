from decimal import Decimal

import pint
import pytest

from carbonline.models.factors import parse_factor_unit
from carbonline.models.text import Refusal
from carbonline.models.units import SYMBOLS, parse_unit

REGISTRY = pint.UnitRegistry()
for counted in ("piece", "pair", "roll", "box", "bag", "pack", "drum", "bottle", "pallet", "passenger", "night", "Nm3"):
    REGISTRY.define(f"one_{counted} = [{counted}]")
IN_PINT = {
    "kt": "kilotonne",
    "m3": "m**3",
    "m2": "m**2",
    "ft2": "ft**2",
    "ft3": "ft**3",
    "ccf": "100 * ft**3",
    "Mcf": "1000 * ft**3",
    "scf": "one_Nm3 * ft**3 / m**3 * 491.67 / 519.67",  # by the two temperatures in °R
    "h": "hour",
    "kcal": "1000 * cal_it",
    "Gcal": "1e9 * cal_it",
    "Btu": "Btu_it",
    "kBtu": "1e3 * Btu_it",
    "therm": "1e5 * Btu_it",
    "MMBtu": "1e6 * Btu_it",
    "US gal": "gallon",
    "UK gal": "imperial_gallon",
    "bbl": "oil_barrel",
}
PREFIXES = {"千": 1000, "万": 10_000, "亿": 100_000_000}


def in_pint(symbol):
    names = (IN_PINT.get(name, name.replace(" ", "_")) for name in symbol.lstrip("千万亿").split("."))
    product = " * ".join(f"one_{name}" if f"one_{name}" in dir(REGISTRY) else name for name in names)
    return PREFIXES.get(symbol[0], 1) * REGISTRY(product)


@pytest.mark.parametrize("symbol", SYMBOLS)
def test_sizes_agree_with_pint(symbol):
    unit = parse_unit(symbol)
    assert unit.symbol == symbol
    assert float(unit.size) == pytest.approx(
        in_pint(symbol).to(in_pint(unit.base).units).magnitude, rel=1e-7 if symbol == "scf" else 1e-12
    )


@pytest.mark.parametrize(
    ("spelling", "base", "size"),
    [
        ("度", "kWh", 1),
        ("万千瓦时", "kWh", 10_000),
        ("kW·h", "kWh", 1),
        ("ＭＷＨ", "kWh", 1000),
        ("吨", "kg", 1000),
        ("万标立方米", "Nm3", 10_000),
        ("Nm³", "Nm3", 1),
        ("m³", "m3", 1),
        ("tkm", "t.km", 1),
        *((counted, "piece", 1) for counted in ("颗", "根", "套", "台", "只", "ST", "EA", "PCE")),
        ("KPCS", "piece", 1000),
        ("TO", "kg", 1000),
        ("卷", "roll", 1),
    ],
)
def test_spellings(spelling, base, size):
    unit = parse_unit(spelling)
    assert (unit.base, unit.to_base(Decimal(1))) == (base, size)


@pytest.mark.parametrize("spelling", ["ton", "mt", "gallon", "", "kWh/t"])
def test_unclear_units_are_refused(spelling):
    with pytest.raises(Refusal, match="unknown unit"):
        parse_unit(spelling)


@pytest.mark.parametrize("spelling", ["Mg", "mJ", "mW", " mWh"])
def test_milli_is_not_taken_for_mega(spelling):
    with pytest.raises(Refusal, match="m is milli and M is mega"):
        parse_unit(spelling)


@pytest.mark.parametrize(
    ("spelling", "gas", "base", "scale"),
    [
        ("lb CO2e/MWh", "CO2e", "kWh", 0.00045359),
        ("kg CO2e per kg", "CO2e", "kg", 1),
        ("kg CO2e/cubic metres", "CO2e", "m3", 1),
        ("kg CO2e/kWh (Gross CV)", "CO2e", "kWh", 1),
        ("kg CO2e/tonne.km", "CO2e", "t.km", 1),
        ("kg CO2e/million litres", "CO2e", "m3", 0.001),
        ("kg CO2e/Room per night", "CO2e", "night", 1),
        ("kg CO2-Eq/kilowatt hour", "CO2e", "kWh", 1),
        ("kg CO2 eq./metric ton*km", "CO2e", "t.km", 1),
        ("kg CO₂-Eq / megajoule", "CO2e", "kWh", 3.6),
        ("kg CO2 per mmBtu", "CO2", "kWh", 0.00341214),
        ("g CH4 per short ton", "CH4", "kg", 1.10231e-6),
        ("kg CO2 per gallon", "CO2", "m3", 264.172),
        ("g N2O/ton-mile", "N2O", "t.km", 0.000684945),
        ("Metric Tons CO2e / Short Ton", "CO2e", "kg", 1.10231),
        ("吨二氧化碳当量每兆瓦时", "CO2e", "kWh", 1),
    ],
)
def test_factor_units_as_published_tables_spell_them(spelling, gas, base, scale):
    assert parse_factor_unit(spelling) == (gas, base, pytest.approx(scale, rel=1e-5))
