"""The optional packages that talk to meters."""

from importlib.util import find_spec

from carbonline.models.text import Refusal, Text

_MODULES = {"pymodbus": "pymodbus", "dlt645": "dlt645", "serial": "pyserial"}


def missing_packages() -> list[str]:
    return [package for module, package in _MODULES.items() if find_spec(module) is None]


def require_extra() -> None:
    if missing := ", ".join(missing_packages()):
        raise Refusal(
            Text(
                f"Reading meters needs the `collect` extra, and these are not installed: {missing}. In Carbonline's"
                " source folder, run: pip install --constraint constraints.txt '.[collect]'",
                f"采集计量表需要 collect 可选依赖，尚未安装：{missing}。请在 Carbonline 源码目录中运行："
                "pip install --constraint constraints.txt '.[collect]'",
            )
        )
