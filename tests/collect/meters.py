"""Meters to read: the libraries' simulators, a scripted one for faults, and a pseudo-terminal in front of either."""

import os
import pty
import select
import socket
import socketserver
import struct
import tty
from contextlib import closing, contextmanager, suppress
from threading import Event, Thread

import tomli_w
from pymodbus.simulator import DataType, SimData, SimDevice

from carbonline.models.polling.messages import PolledMeter
from carbonline.streams.collect.bus import Bus
from carbonline.streams.collect.clock import Clock
from carbonline.streams.collect.collector import Collector, Pace
from carbonline.streams.collect.spool import Spool
from tests.support.plants import PLANT
from tests.support.waiting import free_port

# Long enough for a reply on a loaded machine. A test that waits for silence sets its own.
PATIENT_S = 20


def modbus(port, *, rtu=False, **more):
    where = {"protocol": "modbus", "address": f"{'rtu+tcp' if rtu else 'tcp'}://127.0.0.1:{port}", "device": 1}
    return where | {"register": 0, "format": "uint32", "timeout_s": PATIENT_S} | more


def plant_with(kind="register", **polls):
    meter = {"product": "M1", "item": "grid", "unit": "kW" if kind == "power" else "kWh", "kind": kind}
    tables = {name: meter | {"poll": {k: v for k, v in poll.items() if v is not None}} for name, poll in polls.items()}
    return PLANT + tomli_w.dumps({"meters": tables})


def device(number, holding, inputs=(0,)):
    bits = [SimData(0, values=False, datatype=DataType.BITS)]
    blocks = [[SimData(0, values=list(words), datatype=DataType.REGISTERS)] for words in (holding, inputs)]
    return SimDevice(number, (bits, list(bits), *blocks))


@contextmanager
def dlt645_simulator(number, values):
    """Yields the poll table that reads it."""
    from dlt645 import MeterServerService

    meter = MeterServerService.new_tcp_server("127.0.0.1", port := free_port(), 5)
    meter.set_address(bytes.fromhex(f"{number:012}")[::-1])  # it wants the order on the wire
    for data_id, value in values.items():
        assert (meter.set_02 if data_id >> 24 == 2 else meter.set_00)(data_id, value)
    assert meter.start()
    try:
        yield {"protocol": "dlt645", "address": f"tcp://127.0.0.1:{port}", "device": number, "timeout_s": PATIENT_S}
    finally:
        meter.stop()


def with_crc(frame):
    """Bit by bit, as the Modbus serial line guide describes it."""
    crc = 0xFFFF
    for byte in frame:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ 0xA001 if crc & 1 else crc >> 1
    return frame + crc.to_bytes(2, "little")


def rtu_reply(number, count):
    return with_crc(struct.pack(">BBBI", number, 3, 4, count))


@contextmanager
def scripted(answer):
    """Yields its port and the questions that it got. `answer(question)` gives the bytes to send, or None to hang up."""
    heard = []

    class Handler(socketserver.BaseRequestHandler):
        def handle(self):
            with suppress(OSError):
                while question := self.request.recv(256):
                    heard.append(question)
                    if (reply := answer(question)) is None:
                        return
                    self.request.sendall(reply)

    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Handler) as server:
        server.daemon_threads = True
        Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield server.server_address[1], heard
        finally:
            server.shutdown()


@contextmanager
def serial_port(link, port):
    """A pseudo-terminal under the name `link`, wired to a TCP port. Leaving is like pulling the adapter out."""
    master, slave = pty.openpty()
    tty.setraw(slave)
    link.symlink_to(os.ttyname(slave))
    unplugged = Event()

    def carry(far):
        while not unplugged.is_set():
            for ready in select.select([master, far], [], [], 0.01)[0]:
                if ready is far:
                    os.write(master, far.recv(256))
                else:
                    far.sendall(os.read(master, 256))

    with socket.create_connection(("127.0.0.1", port)) as far:
        (thread := Thread(target=carry, args=[far])).start()
        try:
            yield str(link)
        finally:
            unplugged.set()
            thread.join()
            link.unlink()
            os.close(master)
            os.close(slave)


def polled(poll, kind="register"):
    return PolledMeter.model_validate({"kind": kind, "unit": "kW" if kind == "power" else "kWh", "poll": poll})


def read_once(kind="register", **polls):
    """Each meter of one bus: its value as text, or its problem."""
    results = []
    bus = Bus(Clock().now, results.append)
    bus.assign({name: polled(poll, kind) for name, poll in polls.items()})
    bus.run(once=True)
    assert all((one.value is None) != (one.problem is None) for one in results)
    return {one.meter: one.problem.en if one.problem else f"{one.value:f}" for one in results}


@contextmanager
def collecting(destination, path=None):
    stop, failures = Event(), []

    def run():
        try:
            with closing(Spool(path)) as spool:
                Collector(destination, spool).run(stop, pace=Pace(send_s=0.05, retry_s=0.1, settings_s=0.1))
        except Exception as failure:
            failures.append(failure)

    (thread := Thread(target=run)).start()
    try:
        yield
    finally:
        stop.set()
        thread.join()
        assert not failures
