import re
from pathlib import Path

from pytest import approx

from tests.support.method import made, power
from tests.support.plants import factor, send, set_up

PAGE = (Path(__file__).parents[2] / "docs/manager/bills.md").read_text("utf-8")


def first_block(language):
    return re.search(rf"^```{language}\n(.*?)^```", PAGE, re.M | re.S)[1]


def test_the_example_gives_the_figure_that_the_manual_works_out(cli, database, tmp_path):
    values = {"wafer": (1.5, "piece"), "grid": (0.6, "kWh"), "glass": (1.2, "kg"), "truck": (0.1, "t.km")}
    set_up(
        database, first_block("toml"), [factor(item, value, f"kgCO2e/{per}") for item, (value, per) in values.items()]
    )
    (tmp_path / "bom.csv").write_text(first_block("csv"))
    cli("bom", "import", tmp_path / "bom.csv")
    send(database, made("2025-03-01", 9000, product="C1"), power("2025-03-01", 4500, product="C1"))
    send(database, made("2025-04-01", 100, product="M600"), power("2025-04-01", 1500, product="M600"))
    found = cli("footprint", "M600", "--as-of", "2025-12-31", "--json").json
    assert found["value"] == approx(float(re.search(r"That is ([\d.]+) kgCO2e", PAGE)[1]) / 0.6)
    assert found["groups"]["cells"] == approx(110.16 / 0.6)
