"""The manual's commands run, its example rule works, and its links lead somewhere."""

import os
import re
import shutil
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import httpx
import pytest
from PIL import Image

import carbonline.models
from tests.labels.drawn import scanned
from tests.support.needs import program
from tests.support.plants import PLANT, monthly
from tests.support.waiting import free_port

ROOT = Path(__file__).parents[2]
PAGES = sorted([*ROOT.glob("README*.md"), *ROOT.glob("docs/**/*.md")])


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / "docs" / page).read_text("utf-8"), re.M | re.S)


@pytest.mark.parametrize(("tutorial", "said"), [("tutorial.md", "Raw materials"), ("zh/tutorial.md", "原材料")])
def test_the_tutorial_leads_to_a_label_whose_page_opens(tmp_path, tutorial, said):
    program("curl")
    *steps, last = blocks(tutorial, "sh")
    script = "\n".join([*steps, "echo PAUSED", "read -r", last])
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = {**os.environ, "PATH": path, "PORT": str(free_port()), "no_proxy": "127.0.0.1"}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    with subprocess.Popen(
        ["bash", "-ec", script], cwd=tmp_path, env=environment, start_new_session=True, **pipes
    ) as shell:
        try:
            printed = ""
            while (line := shell.stdout.readline()) and "PAUSED" not in line:
                printed += line
                assert shell.poll() is None, printed
            assert "300.6" in printed and said in printed
            page = httpx.get(*scanned(Image.open(tmp_path / "my-plant" / "label.png")), trust_env=False)
            assert 'data-status="valid"' in page.text
            assert "300.6" in page.text
            shell.communicate("\n")
            assert shell.returncode == 0
        finally:
            with suppress(ProcessLookupError):
                os.killpg(shell.pid, signal.SIGTERM)


def test_one_new_file_adds_a_rule(cli, tmp_path):
    installed = tmp_path / "installed"
    shutil.copytree(Path(carbonline.models.__file__).parents[1], installed / "carbonline")
    [module] = blocks("developer/contributing.md", "python")
    (installed / "carbonline" / "models" / "rules" / "example_castings.py").write_text(module, "utf-8")
    plant = PLANT.replace("pv-export", "example-castings").replace("[plant]", '[plant]\nfactors = "factors.csv"')
    (tmp_path / "plant.toml").write_text(plant)
    factors = "item,value,unit,source\ngrid,0.6,kgCO2e/kWh,example\ncell,1,kgCO2e/piece,example\n"
    (tmp_path / "factors.csv").write_text(factors)
    script = f"""
import json, pathlib
from carbonline.service.cli import run
pathlib.Path("events.json").write_text(json.dumps({list(monthly(2025))}))
for command in (
    "apply plant.toml", "import events.json", "declare M1 --as-of 2025-12-31", "report M1 --out report.docx",
    "label M1 --preview --out label.svg", "init --rule example-castings new",
):
    assert run(command.split()) == 0, command
"""
    environment = {**os.environ, "PYTHONPATH": str(installed)}
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    # (72,000 + 20,000 × 0.6) ÷ 32 t
    assert "2625 kgCO2e/t" in done.stdout


def anchors(page):
    text = re.sub(r"^```.*?^```", "", page.read_text("utf-8"), flags=re.M | re.S)
    return {re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in re.findall(r"^#+ (.*)", text, re.M)}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    broken = []
    for path, anchor in re.findall(r"\]\((?!\w+:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(f"{path}#{anchor}")
    assert broken == []
