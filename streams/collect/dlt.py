"""Read one item of a DL/T 645-2007 meter. The command "read data" is all that is ever sent."""

from functools import partial

from dlt645.protocol.protocol import DLT645Protocol

from carbonline.models.plant.poll import Poll
from carbonline.models.polling.values import NoReading
from carbonline.models.text import Text
from carbonline.streams.collect.line import Line

_READ, _DATA, _REFUSED = 0x11, 0x91, 0xD1
_WAKE_UP_BYTES = 4


def read_item(line: Line, poll: Poll, data_id: str) -> bytes:
    # Both go on the wire low byte first.
    address, item = bytes.fromhex(f"{poll.device:012}")[::-1], bytes.fromhex(data_id)[::-1]
    question = bytes(DLT645Protocol.build_frame(address, _READ, item, _WAKE_UP_BYTES))
    return line.ask(poll, question, partial(_reply, address, item))


def _reply(address: bytes, item: bytes, received: bytes) -> bytes | None:
    """A reply names its meter and its item, so a late one to another question is passed over."""
    while True:
        received, frame = DLT645Protocol.deserialize_with_remaining(received)
        if frame is None:
            return None
        if bytes(frame.addr) != address:
            continue
        data = bytes(frame.data)
        if frame.ctrl_code == _DATA and data.startswith(item):
            return data.removeprefix(item)
        if frame.ctrl_code == _REFUSED:
            code = data[:1].hex().upper()
            raise NoReading(
                Text(
                    f"The meter refuses, with error {code}. Check its address, and that it has this data_id.",
                    f"计量表返回异常应答，错误信息字为 {code}。请检查表地址，以及是否支持该数据标识。",
                )
            )
