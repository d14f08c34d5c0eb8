"""Simulated Modbus meters on loopback."""

import asyncio
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import Thread

from pymodbus.framer import FramerType
from pymodbus.server import ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice


def counting_device(number: int, count: Callable[[], int]) -> SimDevice:
    """Its registers 0 to 3 hold `count()` as a uint64, high word first."""

    async def refresh(_code: int, _start: int, _address: int, _count: int, registers: list[int], _set: object) -> None:
        now = count()
        registers[:4] = [now >> shift & 0xFFFF for shift in (48, 32, 16, 0)]

    return SimDevice(number, [SimData(0, count=4, values=0, datatype=DataType.REGISTERS)], action=refresh)


@contextmanager
def modbus_simulator(devices: list[SimDevice], *, port: int = 0, rtu: bool = False) -> Iterator[int]:
    """Yields its port. With `rtu`, it answers as meters behind a transparent converter do."""

    async def start() -> ModbusTcpServer:
        framer = FramerType.RTU if rtu else FramerType.SOCKET
        server = ModbusTcpServer(devices, address=("127.0.0.1", port), framer=framer)
        await server.serve_forever(background=True)
        return server

    loop = asyncio.new_event_loop()
    thread = Thread(target=loop.run_forever, name="simulated meters", daemon=True)
    thread.start()
    try:
        server = asyncio.run_coroutine_threadsafe(start(), loop).result()
        try:
            assert isinstance(server.transport, asyncio.Server)
            yield server.transport.sockets[0].getsockname()[1]
        finally:
            asyncio.run_coroutine_threadsafe(server.shutdown(), loop).result()  # type: ignore[no-untyped-call]
    finally:
        loop.call_soon_threadsafe(loop.stop)
        thread.join()
        loop.close()
