"""Runs a command beside Python's HTTP server, on loopback, with and without TLS.

    origin.py COMMAND...

In the command, @PLAIN@ and @SECURE@ stand for the two sites, and @CERTIFICATE@ for the file that vouches for TLS.
"""

import gzip
import socket
import ssl
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote

from service import TIME_LIMIT

ASKED_FOR_FAREWELL, FAREWELL = threading.Event(), threading.Event()


class Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"

    def reply(self, status: int, body: bytes, **headers: str) -> None:
        self.send_response(status)
        for name, value in {"Content_Length": str(len(body)), **headers}.items():
            self.send_header(name.replace("_", "-"), value)
        self.end_headers()
        if self.command != "HEAD":
            self.wfile.write(body)

    def say_farewell(self) -> None:
        """Ends TLS in order, as a server does with an idle connection, once the client has the response."""
        assert isinstance(self.connection, ssl.SSLSocket)
        self.close_connection = True
        ASKED_FOR_FAREWELL.wait(TIME_LIMIT)
        self.connection.setblocking(False)
        with suppress(ssl.SSLWantReadError):
            self.connection.unwrap()
        self.connection.shutdown(socket.SHUT_WR)
        FAREWELL.set()

    def answer(self) -> None:
        body = self.rfile.read(int(self.headers.get("Content-Length", "0")))
        match self.path.split("/", 2)[1:]:
            case ["echo"]:
                seen = [self.command, self.headers["Authorization"], self.headers["Content-Type"], body.decode()]
                self.reply(200, "|".join(map(str, seen)).encode(), X_Reply="yes")
            case ["port"]:
                self.reply(200, str(self.client_address[1]).encode())
            case ["bytes", count]:
                self.reply(200, b"x" * int(count))
            case ["gzip", count]:
                self.reply(200, gzip.compress(b"z" * int(count)), Content_Encoding="gzip")
            case ["chunked"]:
                self.wfile.write(b"HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n")
                self.wfile.write(b"3\r\nin \r\n6\r\nchunks\r\n0\r\n\r\n")
            case ["cut"]:
                self.reply(200, b"half", Content_Length="8", Connection="close")
            case ["farewell"]:
                self.reply(200, b"bye")
                self.say_farewell()
            case ["after-farewell"]:
                ASKED_FOR_FAREWELL.set()
                self.reply(200, str(FAREWELL.wait(TIME_LIMIT)).encode())
            case ["", rest]:
                self.reply(200, f"as a proxy: {rest}".encode())
            case ["loop"]:
                self.reply(302, b"", Location="/loop")
            case ["never"]:
                self.rfile.read()
            case [status, target] if status.isdigit():
                self.reply(int(status), b"moved", Location=unquote(target))
            case _:
                self.reply(404, b"no such page")

    do_GET = do_HEAD = do_POST = do_PUT = do_DELETE = answer

    def log_message(self, format: str, *args: object) -> None:
        pass


class Server(ThreadingHTTPServer):
    request_queue_size = 128

    def handle_error(self, request: object, client_address: object) -> None:
        # Several tests hang up on purpose.
        if not isinstance(sys.exc_info()[1], OSError):
            raise


def start(context: ssl.SSLContext | None) -> int:
    server = Server(("127.0.0.1", 0), Handler)
    if context:
        server.socket = context.wrap_socket(server.socket, server_side=True, do_handshake_on_connect=False)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    return server.server_port


def main(command: list[str]) -> int:
    with tempfile.TemporaryDirectory() as folder:
        certificate, key = f"{folder}/certificate.pem", f"{folder}/key.pem"
        subprocess.run(["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes",
                        "-subj", "/CN=localhost", "-addext", "subjectAltName=DNS:localhost", "-keyout", key,
                        "-out", certificate], check=True, capture_output=True)
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.load_cert_chain(certificate, key)
        places = {"@PLAIN@": f"http://127.0.0.1:{start(None)}", "@SECURE@": f"https://localhost:{start(context)}",
                  "@CERTIFICATE@": certificate}
        for mark, place in places.items():
            command = [word.replace(mark, place) for word in command]
        return subprocess.run(command, timeout=5 * TIME_LIMIT).returncode


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
