"""Asking meters, and what can go wrong on the wire."""

import struct
from contextlib import closing, contextmanager
from threading import Event

import pytest

from carbonline.service.demo.modbus_simulator import modbus_simulator
from carbonline.streams.collect.buses import Buses
from carbonline.streams.collect.clock import Clock
from carbonline.streams.collect.line import Line
from carbonline.streams.collect.modbus import read_registers
from tests.collect.meters import (
    device,
    dlt645_simulator,
    modbus,
    polled,
    read_once,
    rtu_reply,
    scripted,
    serial_port,
    with_crc,
)
from tests.support.waiting import eventually, free_port

# A read of forward active energy from the meter 161, and its reply of 0.26 kWh.
DLT_QUESTION = bytes.fromhex("FEFEFEFE 68 610100000000 68 11 04 33333433 14 16")
DLT_REPLY = bytes.fromhex("68 610100000000 68 91 08 33333433 59333333 8A 16")


def dlt_frame(body):
    frame = bytes.fromhex(body)
    return frame + bytes([sum(frame) % 256, 0x16])


def dlt(port, **more):
    return {"protocol": "dlt645", "address": f"tcp://127.0.0.1:{port}", "device": 161, "timeout_s": 20, **more}


@contextmanager
def running(**polls):
    """Yields a function that waits for a meter's next result that is, or is not, a reading."""
    buses = Buses(Clock().now)
    buses.assign({name: polled({"every_seconds": 0.1} | poll) for name, poll in polls.items()})

    def wait_for(meter, *, read=True):
        return eventually(lambda: [r for r in buses.take() if r.meter == meter and (r.problem is None) == read])[0]

    try:
        yield wait_for
    finally:
        buses.stop()


@pytest.mark.parametrize("way", ["tcp", "converter", "serial"])
def test_modbus(way, tmp_path):
    devices = [device(1, [0x0001, 0xE240], inputs=[0, 0x51EC, 0x449A]), device(7, [500])]
    with modbus_simulator(devices, rtu=way != "tcp") as port, serial_port(tmp_path / "tty", port) as path:
        first = modbus(port, rtu=way == "converter") | ({"address": path, "parity": "E"} if way == "serial" else {})
        found = read_once(
            A=first | {"scale": 0.01},
            absent=first | {"register": 900},
            B=first | {"table": "input", "register": 1, "format": "float32", "word_order": "little"},
            C=first | {"device": 7, "format": "uint16"},
        )
    assert found.pop("absent").startswith("Exception 2. The meter has no such register")
    assert found == {"A": "1234.56", "B": "1234.56", "C": "500"}


def test_dlt645_through_a_converter_and_on_a_serial_port(tmp_path):
    values = {0x00010000: 123456.78, 0x00020000: 12.5, 0x02030000: 1.2345}
    with dlt645_simulator(202412345678, values) as poll:
        found = read_once(A=poll, B=poll | {"data_id": "00020000"}, other=poll | {"device": 5})
        assert "refuses" in found.pop("other")
        assert found == {"A": "123456.78", "B": "12.5"}
        with serial_port(tmp_path / "tty", int(poll["address"].rpartition(":")[2])) as path:
            assert read_once("power", P=poll | {"address": path}) == {"P": "1.2345"}


def test_only_reads_are_sent_and_both_protocols_share_a_bus():
    answers = {DLT_QUESTION: b"\xfe\xfe" + DLT_REPLY, bytes.fromhex("01 03 0000 0002 C40B"): rtu_reply(1, 77)}
    with scripted(answers.get) as (port, heard):
        assert read_once(A=dlt(port), B=modbus(port, rtu=True)) == {"A": "0.26", "B": "77"}
    assert heard == list(answers)


@pytest.mark.parametrize(
    "reply",
    [
        b"",
        None,
        rtu_reply(1, 77)[:-1] + b"\x00",
        rtu_reply(1, 77)[:-3],
        rtu_reply(2, 77),
        with_crc(bytes.fromhex("01 04 04 0000004D")),
        with_crc(bytes.fromhex("01 03 02 004D")),
        with_crc(bytes.fromhex("01 83 04")),
        bytes(5000),
    ],
    ids=["silence", "hangs up", "checksum", "cut off", "other device", "other table", "short", "exception", "noise"],
)
def test_a_faulty_rtu_reply_is_no_reading(reply):
    with scripted(lambda _: reply) as (port, _):
        assert "Check" in read_once(A=modbus(port, rtu=True, timeout_s=0.1))["A"]


@pytest.mark.parametrize(
    "reply",
    [
        DLT_REPLY[:-2] + b"\x8b\x16",
        dlt_frame("68 620100000000 68 91 08 33333433 59333333"),
        dlt_frame("68 610100000000 68 91 08 33333533 59333333"),
        dlt_frame("68 610100000000 68 91 08 33333433 32323232"),
        dlt_frame("68 610100000000 68 D1 01 35"),
        DLT_QUESTION,
    ],
    ids=["checksum", "other meter", "other item", "all ones", "refusal", "echo"],
)
def test_a_faulty_dlt645_reply_is_no_reading(reply):
    with scripted(lambda _: reply) as (port, _):
        assert "Check" in read_once(A=dlt(port, timeout_s=0.1))["A"]


def test_an_echo_noise_and_late_replies_to_others_are_passed_over():
    def answer(question):
        if question == DLT_QUESTION:
            return question + dlt_frame("68 620100000000 68 91 08 33333433 44333333") + DLT_REPLY
        if len(question) == 8:
            return question + b"\x00\x01" + rtu_reply(2, 999) + rtu_reply(1, 77)
        (own,) = struct.unpack(">H", question[:2])
        replies = (0, 997), (own ^ 0x100, 998), (own, 78)
        return b"".join(struct.pack(">HHHBBBI", number, 0, 7, 1, 3, 4, count) for number, count in replies)

    with scripted(answer) as (port, _):
        assert read_once(A=dlt(port), B=modbus(port, rtu=True), C=modbus(port)) == {"A": "0.26", "B": "77", "C": "78"}


def test_a_late_reply_is_not_taken_for_another_register_of_the_same_device(tmp_path):
    """The device stalls on A's question, and answers it only when it hears the next, however much later."""
    replies = iter([b"", rtu_reply(1, 1111), rtu_reply(1, 2222)])
    with scripted(lambda _: next(replies)) as (port, heard), serial_port(tmp_path / "tty", port) as path:
        poll = modbus(0, address=path)
        found = read_once(A=poll | {"timeout_s": 0.3}, B=poll | {"register": 2, "timeout_s": 2})
    assert (found["A"][:8], found["B"]) == ("No reply", "2222")
    assert [question[3] for question in heard] == [0, 2, 2]


def test_a_dead_bus_delays_no_other():
    released = Event()
    with (
        scripted(lambda _: released.wait() and None) as (dead, heard),
        modbus_simulator([device(1, [0, 5])]) as port,
        running(dead=modbus(dead, timeout_s=30), live=modbus(port)) as wait_for,
    ):
        eventually(lambda: heard)
        assert [wait_for("live").value for _ in range(3)] == [5, 5, 5]
        assert len(heard) == 1
        released.set()


def test_a_silent_meter_does_not_starve_its_bus():
    with (
        scripted(lambda question: rtu_reply(2, 5) if question[0] == 2 else b"") as (port, _),
        running(A=modbus(port, rtu=True, timeout_s=0.2), B=modbus(port, rtu=True, device=2)) as wait_for,
    ):
        assert [wait_for("B").value for _ in range(2)] == [5, 5]


def test_a_gateway_is_read_again_after_an_outage():
    port = free_port()
    with running(A=modbus(port)) as wait_for:
        for count in 5, 6:
            assert "cannot be used" in wait_for("A", read=False).problem.en
            with modbus_simulator([device(1, [0, count])], port=port):
                assert wait_for("A").value == count


def test_an_adapter_is_read_again_after_it_was_pulled_out(tmp_path):
    with running(A=modbus(0, address=str(tmp_path / "tty"))) as wait_for:
        for count in 5, 6:
            assert "plugged in" in wait_for("A", read=False).problem.en
            with modbus_simulator([device(1, [0, count])], rtu=True) as port, serial_port(tmp_path / "tty", port):
                assert wait_for("A").value == count


def test_a_serial_port_has_one_master(tmp_path):
    with (
        modbus_simulator([device(1, [0, 5])], rtu=True) as port,
        serial_port(tmp_path / "tty", port) as path,
        closing(Line()) as first,
    ):
        poll = modbus(0, address=path)
        assert read_registers(first, polled(poll).poll, first=0, words=2) == [0, 5]
        assert "is in use" in read_once(A=poll)["A"]
