"""Tries http/Inputs/server.fe with curl, and with bytes that curl would not send."""

import re
import signal
import socket
import sys
import time
from contextlib import suppress

from service import TIME_LIMIT, Service, expect, expect_in, read_line, serving

NEVER = "3600000"


def get(path: str, headers: str = "") -> bytes:
    return f"GET {path} HTTP/1.1\r\nHost: h\r\n{headers}\r\n".encode()


def read_to_end(connection: socket.socket) -> str:
    with connection, connection.makefile("rb") as replies:
        return replies.read().decode()


def exchange(server: Service, request: bytes) -> str:
    connection = server.connect()
    connection.sendall(request)
    return read_to_end(connection)


def statuses(replies: str) -> list[int]:
    return [int(status) for status in re.findall(r"HTTP/1\.1 (\d{3}) ", replies)]


def answers_curl(server: Service) -> None:
    expect(server.curl("/a%20b?q", "-H", "X-NAME: me"), 'GET /a b Some { value: "me" } ')
    expect(server.curl("/", "-d", "sent", "-H", "Transfer-Encoding: chunked"), "POST / None sent")
    expect(statuses(server.curl("/", "-i", "-d", "sent", "-H", "Expect: 100-continue")), [100, 200])
    expect(server.curl("/", "--http1.0"), "GET / None ")
    head = server.curl("/", "--head")
    expect_in("Content-Length: 12\n", head)
    assert re.search(r"^Date: \w{3}, \d\d \w{3} \d{4} \d\d:\d\d:\d\d GMT$", head, re.MULTILINE), head
    expect(server.curl("/[1-3]", "-w", "%{num_connects},"), "GET /1 None 1,GET /2 None 0,GET /3 None 0,")
    expect(len(server.curl("/big")), 64_000_000)


def answers_a_pipeline_in_order(server: Service) -> None:
    requests = b"".join(get(f"/{number}") for number in range(50)) + get("/last", "Connection: close\r\n") + get("/not")
    expect(re.findall(r"GET /(\w+)", exchange(server, requests)), [*map(str, range(50)), "last"])


def keeps_its_limits(server: Service) -> None:
    expect(statuses(exchange(server, b"not http at all\r\n\r\n")), [400])
    expect(statuses(exchange(server, get("/" + "a" * 2000))), [414])
    expect(statuses(exchange(server, get("/", f"X: {'a' * 2000}\r\n"))), [431])
    # The answer survives although the client goes on sending.
    expect(statuses(exchange(server, get("/", "Content-Length: 100000\r\n") + b"a" * 100_000)), [413])


def survives_its_handler(server: Service) -> None:
    bystander = server.connect()
    expect(statuses(exchange(server, get("/panic"))), [500])
    expect(statuses(exchange(server, get("/fail"))), [500])
    expect_in("X-Echo: a b\n", server.curl("/header?value=a+b", "-i"))
    injected = server.curl("/header?value=a%0D%0ASet-Cookie:%20b", "-i")
    expect((statuses(injected), "Set-Cookie" in injected), ([500], False))
    with server.connect() as impatient:
        impatient.sendall(get("/big"))
    bystander.sendall(get("/", "Connection: close\r\n"))
    expect(statuses(read_to_end(bystander)), [200])


def drops_a_client_that_reads_nothing(server: Service) -> None:
    deadline = time.monotonic() + TIME_LIMIT
    with server.connect() as deaf, suppress(ConnectionError):
        while time.monotonic() < deadline:
            deaf.sendall(get("/big"))
            time.sleep(0.01)
        raise AssertionError("the connection is still open")


def start_request_and_terminate(server: Service) -> socket.socket:
    idle, busy = server.connect(), server.connect()
    busy.sendall(get("/wait"))
    expect(read_line(server.process), "waiting")
    server.process.terminate()
    expect(read_to_end(idle), "")
    return busy


def finishes_requests_in_flight(server: Service) -> str:
    busy = start_request_and_terminate(server)
    try:
        server.connect()
        raise AssertionError("it still accepts connections")
    except ConnectionRefusedError:
        pass
    print("late answer", file=server.process.stdin, flush=True)
    expect_in("Connection: close\r\n\r\nlate answer", read_to_end(busy))
    errors = server.process.communicate(timeout=TIME_LIMIT)[1]
    expect(server.process.returncode, -signal.SIGTERM)
    return errors


def leave_while_it_waits(server: Service) -> None:
    with server.connect() as leaver:
        leaver.sendall(get("/wait"))
        expect(read_line(server.process), "waiting")


def lets_a_handler_outlive_its_client(server: Service) -> None:
    leave_while_it_waits(server)
    expect(server.curl("/"), "GET / None ")
    print("for nobody", file=server.process.stdin, flush=True)
    expect(read_line(server.process), "None")


def cancels_a_handler_only_if_its_client_leaves(server: Service) -> None:
    leave_while_it_waits(server)
    expect(read_line(server.process), "Some { value: Requested }")
    stayer = server.connect()
    stayer.sendall(get("/wait"))
    expect(read_line(server.process), "waiting")
    # More bytes are no farewell, and are not lost.
    stayer.sendall(get("/next", "Connection: close\r\n"))
    expect(statuses(exchange(server, get("/fail"))), [500])
    print("answer", file=server.process.stdin, flush=True)
    expect(statuses(read_to_end(stayer)), [200, 200])


def serves_a_crowd_in_turn(server: Service) -> None:
    crowd = [server.connect() for _ in range(30)]
    for connection in crowd:
        connection.sendall(get("/", "Connection: close\r\n"))
    expect([statuses(read_to_end(connection)) for connection in crowd], [[200]] * len(crowd))


def survives_running_out_of_descriptors(server: Service) -> None:
    # Each keeps its connection after the answer, so the last is served only if the first are dismissed.
    crowd = [server.connect() for _ in range(25)]
    for connection in crowd:
        connection.sendall(get("/"))
    assert server.process.stderr
    expect_in("Too many open files", server.process.stderr.readline())
    for connection in crowd:
        expect(statuses(connection.recv(1000).decode()), [200])


def main(program: str) -> None:
    with serving(program, NEVER, NEVER, NEVER) as server:
        answers_curl(server)
        answers_a_pipeline_in_order(server)
        keeps_its_limits(server)
        survives_its_handler(server)
        lets_a_handler_outlive_its_client(server)
        errors = finishes_requests_in_flight(server)
        for logged in ("the handler is broken", "Broken", "invalid header"):
            expect_in(logged, errors)
    with serving(program, NEVER, NEVER, NEVER, "strict") as server:
        cancels_a_handler_only_if_its_client_leaves(server)
        serves_a_crowd_in_turn(server)
    with serving(program, "50", NEVER, NEVER) as server:
        expect(read_to_end(server.connect()), "")
        drops_a_client_that_reads_nothing(server)
    with serving(program, NEVER, "50", "50") as server:
        expect(statuses(exchange(server, b"GET / HTT")), [408])
        expect(statuses(read_to_end(start_request_and_terminate(server))), [503])
        expect(server.process.wait(TIME_LIMIT), -signal.SIGTERM)
    with serving("sh", "-c", 'ulimit -n 20; exec "$@"', "sh", program, NEVER, NEVER, NEVER) as server:
        survives_running_out_of_descriptors(server)


if __name__ == "__main__":
    main(sys.argv[1])
