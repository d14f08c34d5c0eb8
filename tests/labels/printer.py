"""A label printer on a local socket."""

import re
import socket
import struct
from contextlib import suppress
from queue import SimpleQueue
from threading import Event, Thread
from time import perf_counter

from tests.labels.drawn import from_tspl, from_zpl, scanned

_QUESTION = re.compile(rb"~HI|~HQES|~HS|~!T|\x1b!\?|\r\n")


class LocalPrinter:
    """It has its port from the start, and refuses connections until it is switched on.

    `answers` holds what it says to each question that it knows. It passes over the others.
    """

    def __init__(self, answers=None):
        self.answers, self.questions, self.arrivals = answers or {}, [], SimpleQueue()
        self.listener = socket.socket()
        self.listener.bind(("127.0.0.1", 0))
        self.port = self.listener.getsockname()[1]
        self.received, self.hung_up = [], Event()
        self.fault = None  # "busy" hangs up at once, "reset" after a few bytes, and "stall" never
        self._off, self._stalled = Event(), []
        self._thread = Thread(target=self._serve, daemon=True)

    def switch_on(self):
        self.listener.listen()
        self.listener.settimeout(0.05)
        self._thread.start()
        return self

    def _serve(self):
        while not self._off.is_set():
            with suppress(TimeoutError, ConnectionError):
                self._read(self.listener.accept()[0])

    def _answer(self, link):
        """Returns the first bytes that are no question."""
        while data := link.recv(100):
            while asked := _QUESTION.match(data):
                self.questions += filter(bytes.strip, [asked[0]])
                link.sendall(self.answers.get(asked[0], b""))
                data = data[asked.end() :]
            if data:
                break
        return data

    def _read(self, link):
        link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        if self.fault == "reset":
            self._answer(link)
            link.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
        elif self.fault != "busy":
            self._stalled.append(link)
            if data := self._answer(link) + b"".join(iter(lambda: link.recv(65536), b"")):
                self.received.append(data)
                self.arrivals.put(perf_counter())
        if self.fault != "stall":
            link.close()
            self.hung_up.set()

    @property
    def urls(self):
        labels = [from_tspl(data) if data.startswith(b"SIZE") else from_zpl(data) for data in self.received]
        return [url for images in labels for image in images for url in scanned(image)]

    def close(self):
        self._off.set()
        if self._thread.is_alive():
            self._thread.join()
        for link in (self.listener, *self._stalled):
            link.close()

    def section(self, name="line", more=""):
        return f'\n[printers.{name}]\nhost = "127.0.0.1"\nport = {self.port}\n{more}\n'
