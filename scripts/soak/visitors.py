"""Clients that are slow, rude or gone. Each makes one visit, and raises if the server does wrong by it."""

import os
import random
import socket
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

from wire import PATIENCE, Reader, Wrong, connect, expect, request, reset_on_close


@dataclass(frozen=True)
class Ports:
    patient: int
    hasty: int


def dribbles(ports: Ports) -> None:
    body = os.urandom(40)
    whole = request("/echo", body)
    with connect(ports.patient) as peer:
        while whole:
            whole = whole[peer.send(whole[:random.randint(1, 20)]):]
            time.sleep(0.02)
        expect(Reader(peer).message(), ("200", body))


def pipelines(ports: Ports) -> None:
    bodies = [os.urandom(random.randint(1, 3000)) for _ in range(20)]
    with connect(ports.patient) as peer:
        peer.sendall(b"".join(request("/echo", body) for body in bodies))
        reader = Reader(peer)
        for body in bodies:
            expect(reader.message(), ("200", body))


def uploads_in_chunks(ports: Ports) -> None:
    chunks = [os.urandom(random.randint(1, 30_000)) for _ in range(10)]
    with connect(ports.patient) as peer:
        peer.sendall(b"PUT /echo HTTP/1.1\r\nHost: soak\r\nTransfer-Encoding: chunked\r\n\r\n")
        peer.sendall(b"".join(b"%x\r\n%s\r\n" % (len(chunk), chunk) for chunk in [*chunks, b""]))
        expect(Reader(peer).message(), ("200", b"".join(chunks)))


def is_refused(ports: Ports) -> None:
    status, text = random.choice([
        ("400", b"\x16\x03\x01" + os.urandom(100)),
        ("400", b"GET / HTTP/1.1\nHost: soak\n\n"),
        ("413", b"POST /echo HTTP/1.1\r\nHost: soak\r\nContent-Length: 99999999\r\n\r\n" + bytes(50_000)),
        ("414", request("/" + "a" * 20_000)),
        ("500", request("/panic"))])
    with connect(ports.patient) as peer:
        peer.sendall(text)
        expect(Reader(peer).message()[0], status)


def vanishes(ports: Ports) -> None:
    text = random.choice([request("/echo", bytes(200_000))[:random.randint(1, 200_000)],
                          request("/sleep?ms=3600000"), request("/endless-child?ms=3600000"),
                          request("/repeat?word=x&times=2000000")])
    with connect(ports.patient) as peer:
        peer.sendall(text)
        time.sleep(random.choice([0, 0.02]))
        if random.random() < 0.5:
            reset_on_close(peer)


def stalls(ports: Ports) -> None:
    with connect(ports.hasty) as peer:
        peer.sendall(request("/echo", bytes(100_000))[:random.choice([10, 70_000])])
        reader = Reader(peer)
        # A machine that stops for a second makes this an idle connection, which gets no answer.
        with suppress(ConnectionError):
            expect(reader.message()[0], "408")


def says_nothing(ports: Ports) -> None:
    with connect(ports.hasty) as peer:
        expect(peer.recv(1), b"")


def reads_nothing(ports: Ports) -> None:
    with connect(ports.hasty) as peer, suppress(ConnectionError):
        peer.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
        peer.sendall(request("/repeat?word=x&times=6000000"))
        for _ in range(PATIENCE * 5):
            time.sleep(0.2)
            peer.send(b"\n")
        raise Wrong("the connection is still open")


VISITS: list[Callable[[Ports], None]] = [
    dribbles, pipelines, uploads_in_chunks, is_refused, vanishes, stalls, says_nothing, reads_nothing]
