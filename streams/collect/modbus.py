"""Read Modbus registers. Functions 03 and 04 are all that is ever sent."""

import logging
from functools import partial
from itertools import count

from pymodbus.exceptions import ModbusException
from pymodbus.framer import FramerRTU, FramerSocket
from pymodbus.pdu import DecodePDU, ExceptionResponse, ModbusPDU
from pymodbus.pdu.register_message import ReadHoldingRegistersRequest, ReadInputRegistersRequest

from carbonline.models.plant.poll import Poll
from carbonline.models.polling.values import NoReading
from carbonline.models.text import Text
from carbonline.streams.collect.line import Line, Unanswered

# It logs each bad frame, which is reported here as a problem of its meter.
logging.getLogger("pymodbus").setLevel(logging.CRITICAL)

_REQUESTS = {"holding": ReadHoldingRegistersRequest, "input": ReadInputRegistersRequest}
_DECODER = DecodePDU(is_server=False)
_TCP, _RTU = FramerSocket(_DECODER), FramerRTU(_DECODER)
_transactions = count()

_EXCEPTION_BIT = 0x80
_NO_REPLY_BEHIND_GATEWAY = 11
_BEHIND_GATEWAY = Text(
    "The gateway cannot reach the meter. Check the meter's address, its wires, and the gateway's baud and parity.",
    "网关无法与计量表通信。请检查表地址、接线以及网关的波特率和校验位。",
)
_NO_SUCH_REGISTER = Text(
    "The meter has no such register. Check register, table and format; a manual's 40001 is register 0.",
    "计量表没有该寄存器。请检查寄存器地址、类型和数据格式；说明书中的 40001 即地址 0。",
)
_EXCEPTIONS = {
    1: Text("The meter has no registers of this kind. Try the other table.", "计量表没有此类寄存器，请改用另一类型。"),
    2: _NO_SUCH_REGISTER,
    3: _NO_SUCH_REGISTER,
    10: _BEHIND_GATEWAY,
    _NO_REPLY_BEHIND_GATEWAY: _BEHIND_GATEWAY,
}
_FAULT = Text("The meter is busy or at fault. Check it and its address.", "计量表忙或有故障。请检查计量表及表地址。")


class ReplyOwed(NoReading):
    """A reply may still come, and nothing in it will say which registers it is of."""


def read_registers(line: Line, poll: Poll, *, first: int, words: int) -> list[int]:
    request = _REQUESTS[poll.table](
        address=first, count=words, dev_id=poll.device, transaction_id=next(_transactions) % 0xFFFF + 1
    )
    framer, reply_in = (_TCP, _tcp_reply) if poll.is_modbus_tcp else (_RTU, _rtu_reply)
    try:
        reply = line.ask(poll, framer.buildFrame(request), partial(reply_in, request))
    except Unanswered as unanswered:
        raise (NoReading if poll.is_modbus_tcp else ReplyOwed)(*unanswered.reasons) from None
    if isinstance(reply, ExceptionResponse):
        code = reply.exception_code
        said = Text.join([Text(f"Exception {code}.", f"异常码 {code}。"), _EXCEPTIONS.get(code, _FAULT)])
        raise (ReplyOwed if code == _NO_REPLY_BEHIND_GATEWAY else NoReading)(said)
    return list(reply.registers)


def _tcp_reply(request: ModbusPDU, received: bytes) -> ModbusPDU | None:
    while True:
        used, device, transaction, body = _TCP.decode(received)
        if not used:
            return None
        if (device, transaction) == (request.dev_id, request.transaction_id):
            return _fitting(request, body)
        received = received[used:]


def _rtu_reply(request: ModbusPDU, received: bytes) -> ModbusPDU | None:
    """Noise, an adapter's echo or another meter's late reply may come first."""
    for at in range(len(received) - 1):
        if received[at] == request.dev_id:
            size = 5 if received[at + 1] & _EXCEPTION_BIT else 5 + 2 * request.count
            frame = received[at : at + size]
            is_whole = len(frame) == size and _RTU.check_CRC(frame[:-2], int.from_bytes(frame[-2:]))
            if is_whole and (reply := _fitting(request, frame[1:-2])):
                return reply
    return None


def _fitting(request: ModbusPDU, body: bytes) -> ModbusPDU | None:
    size = 2 * request.count
    is_data = len(body) == 2 + size and body[:2] == bytes([request.function_code, size])
    is_exception = len(body) == 2 and body[0] == request.function_code | _EXCEPTION_BIT
    try:
        return _DECODER.decode(body) if is_data or is_exception else None
    except ModbusException:
        return None
