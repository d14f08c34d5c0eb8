"""A serial port or a TCP connection, on which one question is open at a time."""

import errno
import os
import socket
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Protocol, TypeVar

import serial

from carbonline.models.plant.poll import Endpoint, Poll, SerialPort
from carbonline.models.polling.values import NoReading
from carbonline.models.text import Text

T = TypeVar("T")

_MOST_BYTES = 1024
_SERIAL_WAIT_S = 0.05
# RS-485 needs 3.5 characters of silence between frames, and some meters longer to turn their driver off.
_GAP_BITS, _SHORTEST_GAP_S = 3.5 * 11, 0.02

if os.name == "posix":
    import termios

    _FAILURES: tuple[type[Exception], ...] = (OSError, ValueError, termios.error)
else:
    _FAILURES = (OSError, ValueError)


class Unanswered(NoReading):
    """The question was sent, and its reply may still come."""


class _Wire(Protocol):
    def discard(self) -> None: ...
    def send(self, data: bytes) -> None: ...
    def receive(self, wait_s: float) -> bytes: ...
    def close(self) -> None: ...


class _Socket:
    def __init__(self, endpoint: Endpoint, timeout_s: float) -> None:
        self._socket, self._timeout_s = socket.create_connection(endpoint, timeout_s), timeout_s

    def discard(self) -> None:
        deadline = time.monotonic() + self._timeout_s
        while self.receive(0) and time.monotonic() < deadline:
            pass

    def send(self, data: bytes) -> None:
        self._socket.settimeout(self._timeout_s)
        self._socket.sendall(data)

    def receive(self, wait_s: float) -> bytes:
        self._socket.settimeout(wait_s)
        try:
            data = self._socket.recv(_MOST_BYTES)
        except (TimeoutError, BlockingIOError):
            return b""
        if not data:
            raise ConnectionResetError(errno.ECONNRESET, os.strerror(errno.ECONNRESET))
        return data

    def close(self) -> None:
        self._socket.close()


class _Serial:
    def __init__(self, port: SerialPort, timeout_s: float) -> None:
        # A virtual port, as socat makes one, has no parity, and Linux may refuse to set it.
        is_virtual = os.path.realpath(port.path).startswith("/dev/pts/")
        self._gap_s = max(_GAP_BITS / port.baud, _SHORTEST_GAP_S)
        self._port = serial.Serial(
            port.path,
            baudrate=port.baud,
            parity="N" if is_virtual else port.parity,
            stopbits=port.stop_bits,
            timeout=_SERIAL_WAIT_S,
            write_timeout=timeout_s,
            exclusive=True,
        )

    def discard(self) -> None:
        time.sleep(self._gap_s)
        self._port.reset_input_buffer()

    def send(self, data: bytes) -> None:
        self._port.write(data)

    def receive(self, wait_s: float) -> bytes:
        return self._port.read(min(max(self._port.in_waiting, 1), _MOST_BYTES))

    def close(self) -> None:
        self._port.close()


def bus_of(poll: Poll) -> Endpoint | str:
    """The same for all meters that must be asked in turn, also where a port goes by two names."""
    line = poll.line
    return line if isinstance(line, Endpoint) else os.path.realpath(line.path)


class Line:
    """Opens when it is needed, and again after a failure."""

    def __init__(self) -> None:
        self._wire: _Wire | None = None
        self._opened: Endpoint | SerialPort | None = None

    def ask(self, poll: Poll, question: bytes, reply_in: Callable[[bytes], T | None]) -> T:
        """`reply_in` looks for this question's reply in all that has arrived since it was sent."""
        wire, received = self._cleared(poll), b""
        try:
            wire.send(question)
            deadline = time.monotonic() + poll.timeout_s
            while (left_s := deadline - time.monotonic()) > 0:
                received = (received + wire.receive(left_s))[-_MOST_BYTES:]
                if (reply := reply_in(received)) is not None:
                    return reply
        except _FAILURES as error:
            self.close()
            raise Unanswered(_unreachable(poll, error)) from None
        # A converter that lost its power leaves a connection that looks open.
        self.hang_up()
        raise Unanswered(_garbled(received) if received.removeprefix(question) else _silent(poll))

    def hang_up(self) -> None:
        """Give a network connection back. A serial port stays ours, so that no other program talks on it."""
        if isinstance(self._opened, Endpoint):
            self.close()

    def close(self) -> None:
        if self._wire:
            with suppress(*_FAILURES):
                self._wire.close()
        self._wire = self._opened = None

    def _cleared(self, poll: Poll) -> _Wire:
        """Open, and rid of whatever arrived before the question."""
        line = poll.line
        if self._wire and self._opened == line:
            with suppress(*_FAILURES):
                self._wire.discard()
                return self._wire
        self.close()
        try:
            self._wire = _Socket(line, poll.timeout_s) if isinstance(line, Endpoint) else _Serial(line, poll.timeout_s)
            self._wire.discard()
        except _FAILURES as error:
            self.close()
            raise NoReading(_unreachable(poll, error)) from None
        self._opened = line
        return self._wire


def _unreachable(poll: Poll, error: Exception) -> Text:
    code = getattr(error, "errno", None) or 0
    cause = os.strerror(code) if code > 0 else str(error)
    if isinstance(poll.line, Endpoint):
        remedy = Text(
            "Check the address, and the power and network cable of the meter or converter.",
            "请检查地址，以及计量表或串口服务器的电源和网线。",
        )
    elif code in (errno.EAGAIN, errno.EBUSY):
        return Text(
            f"{poll.address} is in use. Stop the other collector or program first.",
            f"{poll.address} 已被占用。请先停止另一个采集器或程序。",
        )
    elif code == errno.EACCES:
        remedy = Text("Add this user to the group dialout.", "请将当前用户加入 dialout 组。")
    else:
        remedy = Text("Check the port's name, and that its adapter is plugged in.", "请检查串口名称及转换器是否插好。")
    return Text.join(
        [Text(f"{poll.address} cannot be used: {cause}.", f"无法连接 {poll.address}（{cause}）。"), remedy]
    )


def _silent(poll: Poll) -> Text:
    said = Text(
        f"No reply within {poll.timeout_s:g} s. Check the meter's power, wires A and B, its address, baud and parity.",
        f"{poll.timeout_s:g} 秒内没有应答。请检查计量表电源、A/B 接线、表地址、波特率和校验位。",
    )
    converter = Text("A transparent converter needs rtu+tcp://.", "透传串口服务器须使用 rtu+tcp://。")
    return Text.join([said, converter]) if poll.is_modbus_tcp else said


def _garbled(received: bytes) -> Text:
    start = received[:24].hex(" ").upper()
    return Text(
        f"What came back has a bad checksum, or answers another question: {start}. Check baud, parity, the wiring, and"
        " that no two meters have one address.",
        f"收到的数据校验错误，或不是本次请求的应答：{start}。请检查波特率、校验位、接线，以及表地址是否重复。",
    )
