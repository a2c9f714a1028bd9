"""Joins examples/chat_server.fe with a few clients."""

import signal
import sys

from service import TIME_LIMIT, Service, expect, expect_in, serving


class Client:
    def __init__(self, room: Service, name: str) -> None:
        self.socket = room.connect()
        self.lines = self.socket.makefile(encoding="utf-8")
        self.hears("What is your name?")
        self.says(name)
        self.hears(f"* {name} joined")

    def says(self, text: str) -> None:
        self.socket.sendall(f"{text}\r\n".encode())

    def hears(self, text: str) -> None:
        expect(self.lines.readline(), text + "\n")

    def leaves(self) -> None:
        self.lines.close()
        self.socket.close()


def main(program: str) -> None:
    with serving(program, "0") as room:
        ada = Client(room, "ada")
        room.connect().close()
        bob = Client(room, "bob")
        ada.hears("* bob joined")
        bob.says("héllo {}")
        ada.hears("bob: héllo {}")
        bob.hears("bob: héllo {}")
        bob.leaves()
        ada.hears("* bob left")

        rambler = Client(room, "rambler")
        ada.hears("* rambler joined")
        rambler.says("x" * 5000)
        ada.hears("* rambler left")
        ada.says("still here")
        ada.hears("ada: still here")

        room.process.terminate()
        expect_in("a line is longer than 4096 bytes", room.process.communicate(timeout=TIME_LIMIT)[1])
        expect(room.process.returncode, -signal.SIGTERM)
        expect(ada.lines.readline(), "")


if __name__ == "__main__":
    main(sys.argv[1])
