"""Factor tables whose header holds the unit, or a part of it. All figures are made up."""

import pytest

from carbonline.models.text import Refusal
from carbonline.streams.files.factor_table import read_factors


def factors(tmp_path, header, row):
    (path := tmp_path / "factors.csv").write_text(f"item,source,{header}\nfuel,example,{row}\n")
    return [
        (f.measure.gas, f.measure.base, pytest.approx(f.value * f.measure.scale)) for f in read_factors(path).factors
    ]


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("排放因子(kgCO2e/kWh)", "0.5"),
        ("碳足迹因子（吨二氧化碳当量/兆瓦时）", "0.5"),
        ("g CO2e per kWh", "500"),
        ("Factor [kg CO2e/kWh (Net CV)]", "0.5"),
        ("UOM,kg CO2e,kg CO2e of CO2 per unit,kg CO2e of CH4 per unit", "MWh,500,490,10"),
        ("unit,value (t CO2e/unit)", "MWh,0.5"),
        ("unit,value (kgCO2e/kWh)", "tCO2e/MWh,0.5"),
        ("unit,value (kgCO2e/kWh)", "kWh,0.5"),
        ("CO2 (kg CO2/kWh),Total (kg CO2e/kWh)", "0.4,0.5"),
    ],
)
def test_a_unit_in_the_header_is_the_factor_s(tmp_path, header, row):
    assert factors(tmp_path, header, row) == [("CO2e", "kWh", 0.5)]


def test_a_column_for_each_gas_gives_a_factor_for_each(tmp_path):
    header = "CO2 Factor (kg CO2 per GJ),CH4 Factor (g CH4 per GJ),N2O Factor (g N2O per GJ)"
    assert factors(tmp_path, header, "50,10,") == [("CO2", "kWh", 0.18), ("CH4", "kWh", 0.000036)]


@pytest.mark.parametrize(
    ("header", "row", "cause"),
    [
        ("unit,value (gCO2e/kWh)", "kgCO2e/kWh,500", "Keep the one that is meant"),
        ("unit,value (kgCO2e/kWh)", "MWh,500", "Keep the one that is meant"),
        ("unit,value (t CO2e)", "kgCO2e/kWh,500", "Keep the one that is meant"),
        ("unit,value (g/kWh)", "kgCO2e/kWh,500", "not a factor's unit"),
        ("2023 (kgCO2e/kWh),2024 (kgCO2e/kWh)", "0.6,0.5", "both mean value"),
    ],
)
def test_a_unit_in_the_header_is_never_ignored(tmp_path, header, row, cause):
    with pytest.raises(Refusal, match=cause):
        factors(tmp_path, header, row)
