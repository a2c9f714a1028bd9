"""HTTP by hand, on loopback."""

import re
import socket
import struct

# An answer that takes longer counts as lost.
PATIENCE = 30


class Wrong(Exception):
    pass


def expect(actual: object, wanted: object) -> None:
    if actual != wanted:
        raise Wrong(f"wanted {wanted!r:.80}, and got {actual!r:.80}")


def connect(port: int, source: str | None = None) -> socket.socket:
    peer = socket.create_connection(("127.0.0.1", port), PATIENCE, (source, 0) if source else None)
    peer.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return peer


def reset_on_close(peer: socket.socket) -> None:
    peer.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))


def request(target: str, body: bytes = b"") -> bytes:
    method = "POST" if body else "GET"
    return f"{method} {target} HTTP/1.1\r\nHost: soak\r\nContent-Length: {len(body)}\r\n\r\n".encode() + body


class Reader:
    """Takes whole messages that have a `Content-Length`, or no body, from a connection."""

    def __init__(self, peer: socket.socket) -> None:
        self.peer = peer
        self.unread = b""

    def fill(self) -> None:
        more = self.peer.recv(1 << 16)
        if not more:
            raise ConnectionError("the connection ended")
        self.unread += more

    def message(self) -> tuple[str, bytes]:
        """The second word of its first line, which is a target or a status, and its body."""
        while b"\r\n\r\n" not in self.unread:
            self.fill()
        head, self.unread = self.unread.split(b"\r\n\r\n", 1)
        announced = re.search(rb"^Content-Length: (\d+)", head, re.MULTILINE)
        length = int(announced[1]) if announced else 0
        while len(self.unread) < length:
            self.fill()
        body, self.unread = self.unread[:length], self.unread[length:]
        return head.split()[1].decode(), body
