"""Uses examples/http_server.fe through curl."""

import json
import signal
import sys

from service import TIME_LIMIT, Service, expect, serving


def ask(server: Service, method: str, path: str, *options: str) -> tuple[int, object]:
    body, _, status = server.curl(path, "-X", method, "-w", "\n%{http_code}", *options).rpartition("\n")
    return int(status), json.loads(body or "null")


def main(program: str) -> None:
    with serving(program, "0") as server:
        expect(ask(server, "GET", "/"), (200, {"service": "key-value"}))
        expect(ask(server, "PUT", "/items/caf%C3%A9%22", "-d", '{"a": [1, 2]}'), (201, {"a": [1, 2]}))
        expect(ask(server, "PUT", "/items/b", "-d", "1"), (201, 1))
        expect(ask(server, "PUT", "/items/b", "-d", '"two"'), (200, "two"))
        expect(ask(server, "PUT", "/items/b", "-d", "{oops")[0], 400)
        expect(ask(server, "GET", "/items/b"), (200, "two"))
        expect(ask(server, "GET", "/items"), (200, ['café"', "b"]))
        expect(ask(server, "DELETE", "/items/b"), (204, None))
        expect(ask(server, "GET", "/items/b"), (404, {"error": "no such key"}))
        expect(ask(server, "POST", "/")[0], 405)
        expect(ask(server, "GET", "/metrics"), (200, {"requests": 11, "items": 1}))
        server.process.terminate()
        expect(server.process.communicate(timeout=TIME_LIMIT)[0], "stopped after 11 requests\n")
        expect(server.process.returncode, -signal.SIGTERM)


if __name__ == "__main__":
    main(sys.argv[1])
