"""`[meters.ID.poll]`: where and how `carbonline collect` reads a meter."""

import re
from collections.abc import Iterator
from decimal import Decimal
from typing import Annotated, Literal, NamedTuple

from pydantic import Field

from carbonline.models.fields import DOMAIN, Amount, Key, Strict, matching
from carbonline.models.plant.section import Mistake
from carbonline.models.text import Text

Format = Literal["uint16", "int16", "uint32", "int32", "float32", "uint64", "int64", "float64"]
WordOrder = Literal["big", "little"]
Parity = Literal["N", "E", "O"]

FORWARD_ACTIVE_ENERGY, TOTAL_ACTIVE_POWER = "00010000", "02030000"
MODBUS_PORT = 502
LAST_REGISTER = 65_535
# A power meter's poll is a sample of one moment, which says little about a longer time.
LONGEST_POWER_SAMPLE_S = 900

_NETWORK = rf"(?:tcp|rtu\+tcp)://(?P<host>{DOMAIN}|\[[0-9A-Fa-f:.]+\])(?::(?P<port>\d{{1,5}}))?"
_SERIAL = r"/[!-~]+|COM\d{1,3}"
# Present active energy: combined, forward or reverse, in total or by tariff; then forward or reverse by phase.
_ENERGY_IDS = r"000[012][0-3][0-9A-F]00|00(15|16|29|2A|3D|3E)0000"
_POWER_IDS = r"02030[0-3]00"
_MODBUS_KEYS = ("register", "table", "format", "word_order", "scale")
_SERIAL_KEYS = ("baud", "parity", "stop_bits")

_NOT_AN_ADDRESS = Text(
    "must be tcp://HOST:PORT, rtu+tcp://HOST:PORT for a transparent converter, or a serial port such as /dev/ttyUSB0.",
    "须写成 tcp://主机:端口；透传串口服务器写成 rtu+tcp://主机:端口；串口写成 /dev/ttyUSB0 或 COM3。",
)
_NOT_A_DATA_ID = Text(
    'must be eight hexadecimal digits in quotes, such as "00010000".', '须为加引号的 8 位十六进制数，例如 "00010000"。'
)
_NO_PORT = Text("needs a port from 1 to 65535, such as :4196.", "须带有 1 至 65535 的端口号，例如 :4196。")
_NO_REGISTER = Text("is required for Modbus. Add it, counted from 0.", "使用 Modbus 时为必填项，请补充（从 0 起算）。")
_NOT_A_UNIT_ID = Text("must be from 1 to 247, or up to 255 over tcp://.", "须为 1 至 247；使用 tcp:// 时最大为 255。")
_PAST_THE_END = Text("leaves no room for this format. Check both.", "该地址之后容纳不下此数据格式，请核对。")
_MODBUS_ONLY = Text("applies to Modbus only. Remove it.", "仅适用于 Modbus，请删除。")
_DLT645_ONLY = Text("applies to DL/T 645 only. Remove it.", "仅适用于 DL/T 645，请删除。")
_SERIAL_ONLY = Text(
    "applies to a serial port only. Remove it, and set it on the converter.",
    "仅适用于串口。请删除，改在串口服务器上设置。",
)
_NO_INTERVALS = Text(
    'cannot read use per interval, which each poll would count again. Read the running count: kind = "register".',
    '不能采集时段用量，否则每次读取都会重复计入。请改读累计读数：kind = "register"。',
)
_TOO_SELDOM = Text(
    f"must be {LONGEST_POWER_SAMPLE_S} or less for a power meter, as each poll sees only one moment.",
    f"功率表每次只读到瞬时值，因此不能大于 {LONGEST_POWER_SAMPLE_S}。",
)
_NOT_ENERGY = Text(
    f"must name present active energy, such as {FORWARD_ACTIVE_ENERGY}.",
    f"须为当前有功电能的数据标识，例如 {FORWARD_ACTIVE_ENERGY}。",
)
_NOT_POWER = Text(
    f"must name active power, such as {TOTAL_ACTIVE_POWER}.", f"须为有功功率的数据标识，例如 {TOTAL_ACTIVE_POWER}。"
)
_OTHER_UNIT = Text(
    "DL/T 645 gives kWh, or kW for power. Make that the meter's unit.",
    "DL/T 645 的读数以 kWh 计，功率以 kW 计。请相应修改计量表的单位。",
)


class Endpoint(NamedTuple):
    host: str
    port: int


class SerialPort(NamedTuple):
    path: str
    baud: int
    parity: Parity
    stop_bits: int


def words_in(format: Format) -> int:
    """How many 16-bit registers a value takes."""
    return int(format[-2:]) // 16


class Poll(Strict):
    protocol: Literal["modbus", "dlt645"]
    address: Annotated[str, matching(f"{_NETWORK}|{_SERIAL}", _NOT_AN_ADDRESS)]
    device: Annotated[int, Field(ge=0, lt=999_999_999_999)]  # twelve nines address every DL/T 645 meter
    every_seconds: Annotated[float, Field(ge=0.1, le=86_400)] = 60
    first_register: Annotated[int, Field(ge=0, le=LAST_REGISTER)] | None = Field(None, alias="register")
    table: Literal["holding", "input"] = "holding"
    format: Format | None = None  # without one, a Modbus meter can only be probed
    word_order: WordOrder = "big"
    scale: Annotated[Amount, Field(gt=0)] = Decimal(1)
    data_id: Annotated[str, matching("[0-9A-Fa-f]{8}", _NOT_A_DATA_ID)] | None = None
    baud: Annotated[int, Field(ge=300, le=921_600)] | None = None
    parity: Parity | None = None
    stop_bits: Annotated[int, Field(ge=1, le=2)] = 1
    timeout_s: Annotated[float, Field(ge=0.05, le=30)] = 2
    collector: Key | None = None

    @property
    def line(self) -> Endpoint | SerialPort:
        if found := re.fullmatch(_NETWORK, self.address):
            usual_port = MODBUS_PORT if self.is_modbus_tcp else 0
            return Endpoint(found["host"].strip("[]").lower(), int(found["port"] or usual_port))
        is_modbus = self.protocol == "modbus"
        return SerialPort(
            path=self.address,
            baud=self.baud or (9600 if is_modbus else 2400),
            parity=self.parity or ("N" if is_modbus else "E"),
            stop_bits=self.stop_bits,
        )

    @property
    def is_modbus_tcp(self) -> bool:
        return self.protocol == "modbus" and self.address.startswith("tcp:")

    def mistakes(self, *, kind: str, unit: str) -> Iterator[Mistake]:
        """`kind` and `unit` are the meter's."""
        if kind == "interval":
            yield (), _NO_INTERVALS
        if kind == "power" and self.every_seconds > LONGEST_POWER_SAMPLE_S:
            yield ("every_seconds",), _TOO_SELDOM
        if isinstance(line := self.line, Endpoint):
            yield from self._misplaced(_SERIAL_KEYS, _SERIAL_ONLY)
            if not 1 <= line.port <= 65_535:
                yield ("address",), _NO_PORT
        yield from self._modbus_mistakes() if self.protocol == "modbus" else self._dlt645_mistakes(kind, unit)

    def _modbus_mistakes(self) -> Iterator[Mistake]:
        yield from self._misplaced(("data_id",), _DLT645_ONLY)
        if self.device not in (range(256) if self.is_modbus_tcp else range(1, 248)):
            yield ("device",), _NOT_A_UNIT_ID
        if self.first_register is None:
            yield ("register",), _NO_REGISTER
        elif self.format and self.first_register + words_in(self.format) - 1 > LAST_REGISTER:
            yield ("register",), _PAST_THE_END

    def _dlt645_mistakes(self, kind: str, unit: str) -> Iterator[Mistake]:
        yield from self._misplaced(_MODBUS_KEYS, _MODBUS_ONLY)
        is_power = kind == "power"
        if self.data_id and not re.fullmatch(_POWER_IDS if is_power else _ENERGY_IDS, self.data_id.upper()):
            yield ("data_id",), _NOT_POWER if is_power else _NOT_ENERGY
        if unit != ("kW" if is_power else "kWh"):
            yield ("protocol",), _OTHER_UNIT

    def _misplaced(self, keys: tuple[str, ...], cause: Text) -> Iterator[Mistake]:
        stated = self.model_dump(by_alias=True, exclude_defaults=True)
        return (((key,), cause) for key in keys if key in stated)
