"""Write Grafana's provisioning files."""

import json
from pathlib import Path
from typing import Any

import yaml

from carbonline.grafana import rules
from carbonline.grafana.dashboards import FOLDER, all_dashboards
from carbonline.grafana.settings import PREFIX, GrafanaSettings
from carbonline.models.text import Lang
from carbonline.store.writing import write_together


def export(folder: Path, settings: GrafanaSettings, lang: Lang, mounted_at: str) -> list[Path]:
    """`mounted_at` is where Grafana sees `folder`. The password is left for Grafana to read from its environment."""
    boards = f"{mounted_at.rstrip('/')}/dashboards/carbonline".replace("$", "$$")
    provider = {"name": "carbonline", "type": "file", "folder": FOLDER, "options": {"path": boards}}
    group = {"name": rules.GROUP, "folder": FOLDER, "interval": f"{rules.INTERVAL_S}s", "rules": rules.all_rules(lang)}
    files = {
        "datasources/carbonline.yaml": _yaml(datasources=[settings.data_source(f"${PREFIX}DB_PASSWORD")]),
        "dashboards/carbonline.yaml": _yaml(providers=[provider]),
        "alerting/carbonline.yaml": _yaml(groups=[group]),
    }
    for board in all_dashboards(lang):
        files[f"dashboards/carbonline/{board['uid']}.json"] = json.dumps(board, ensure_ascii=False, indent=2) + "\n"
    for name in files:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
    write_together({folder / name: content for name, content in files.items()})
    return [folder / name for name in files]


def _yaml(**content: Any) -> str:
    # Going through JSON unshares the objects, which would otherwise be written as anchors.
    document = json.loads(json.dumps({"apiVersion": 1, **content}))
    return yaml.safe_dump(document, allow_unicode=True, sort_keys=False, width=120)
