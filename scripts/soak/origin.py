"""A server that treats the client badly, in the way that each path names."""

import gzip
import socket
import threading
import time
from contextlib import suppress

from wire import Reader, reset_on_close


def response(body: bytes, status: str = "200 OK", header: str = "A: b") -> bytes:
    return f"HTTP/1.1 {status}\r\n{header}\r\nContent-Length: {len(body)}\r\n\r\n".encode() + body


class Origin:
    def __init__(self, faults: list[str]) -> None:
        self.faults = faults
        self.posted: set[str] = set()
        self.listener = socket.create_server(("127.0.0.1", 0))
        self.port = self.listener.getsockname()[1]
        threading.Thread(target=self.accept, daemon=True).start()

    def accept(self) -> None:
        while True:
            threading.Thread(target=self.converse, args=(self.listener.accept()[0],), daemon=True).start()

    def converse(self, peer: socket.socket) -> None:
        peer.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        reader = Reader(peer)
        with peer, suppress(OSError):
            while self.answer(peer, *reader.message()[0].split("/")[1:]):
                pass

    def answer(self, peer: socket.socket, manner: str, word: str) -> bool:
        """Whether the connection stays open."""
        packed = gzip.compress(word.encode())
        match manner:
            case "dribble":
                whole = response(packed, header="Content-Encoding: gzip")
                for start in range(0, len(whole), 17):
                    peer.sendall(whole[start:start + 17])
                    time.sleep(0.005)
            case "redirect":
                peer.sendall(response(b"moved", "302 Found", f"Location: /dribble/{word}"))
            case "cut":
                peer.sendall(response(word.encode())[:-1])
            case "cut-gzip":
                peer.sendall(response(packed[:-1], header="Content-Encoding: gzip"))
            case "reset":
                peer.sendall(b"HTTP/1.1 200 OK\r\n\r\nno length")
                reset_on_close(peer)
            case "silent":
                peer.recv(1)
            case "vanish":
                if word in self.posted:
                    self.faults.append(f"the client sent the POST {word} twice")
                self.posted.add(word)
        return manner in ("dribble", "redirect", "cut-gzip")
