"""Keeps the HTTP server and client under a bounded load on loopback, and then holds many idle connections.

It fails if a request is lost or answered wrongly, or if memory, descriptors, threads or children grow.
"""

import argparse
import resource
import subprocess
import sys
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from origin import Origin
from usage import Usage, early_and_late, growth, usage_of
from visitors import VISITS, Ports
from wire import PATIENCE, Reader, Wrong, connect, expect, request

MOST_IDLE = 100_000
SPARE_DESCRIPTORS = 50
# Below the number of ports that one address has for its connections to another.
CONNECTIONS_PER_ADDRESS = 10_000
PAUSE_BETWEEN_VISITS = 0.2


@contextmanager
def running(*command: str | Path) -> Iterator["subprocess.Popen[str]"]:
    """Its log is dropped: the visitors make handlers fail on purpose."""
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as process:
        try:
            yield process
        finally:
            process.terminate()
            try:
                process.wait(PATIENCE)
            except subprocess.TimeoutExpired:
                process.kill()


def ports_of(server: "subprocess.Popen[str]") -> Ports:
    assert server.stdout
    return Ports(*map(int, server.stdout.readline().split()))


def settles(condition: Callable[[], bool]) -> bool:
    deadline = time.monotonic() + PATIENCE
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.1)
    return condition()


def keep_visiting(visit: Callable[[Ports], None], ports: Ports, end: float, visits: Counter[str],
                  faults: list[str]) -> None:
    while time.monotonic() < end:
        try:
            visit(ports)
        except (Wrong, OSError) as fault:
            faults.append(f"a client that {visit.__name__.replace('_', ' ')}: {fault}")
        visits[visit.__name__] += 1
        time.sleep(PAUSE_BETWEEN_VISITS)


def soak(server: "subprocess.Popen[str]", client_program: Path, seconds: int, faults: list[str]) -> None:
    ports, origin = ports_of(server), Origin(faults)
    at_rest = usage_of(server.pid)
    end = time.monotonic() + seconds
    visits: Counter[str] = Counter()
    lines: list[str] = []
    samples: dict[str, list[Usage]] = {"server": [], "client": []}
    with running(client_program, f"http://localhost:{ports.patient}", f"http://127.0.0.1:{origin.port}",
                 str(seconds)) as client:
        threads = [threading.Thread(target=keep_visiting, args=(visit, ports, end, visits, faults), daemon=True)
                   for visit in VISITS]
        threads.append(threading.Thread(target=lines.extend, args=(client.stdout,), daemon=True))
        for thread in threads:
            thread.start()
        while time.monotonic() < end - 1:
            samples["server"].append(usage_of(server.pid))
            samples["client"].append(usage_of(client.pid))
            time.sleep(0.5)
        for thread in threads:
            thread.join(2 * PATIENCE)
        if client.wait(PATIENCE) != 0:
            raise Wrong(f"the client ended with status {client.returncode}")
    print(f"In {seconds} s: {lines.pop().strip()} requests by the client, {visits.total()} visits by other peers")
    faults.extend(line.strip() for line in lines)

    for name, series in samples.items():
        early, late = early_and_late(series)
        print(f"The {name}: {early} in the second quarter; {late} in the last")
        faults.extend(f"growth of the {name}'s {what}" for what in growth(early, late))

    def is_at_rest() -> bool:
        now = usage_of(server.pid)
        # Its first child made it open the jobserver's pipe.
        return now.descriptors <= at_rest.descriptors + 3 and now.children == 0

    if not settles(is_at_rest):
        faults.append("the server holds descriptors or children after all clients have left")
    print(f"The server at rest: {at_rest} before; {usage_of(server.pid)} after")


def hold_idle_connections(server: "subprocess.Popen[str]", count: int) -> None:
    """Each has had a request that needed a large buffer, and must still be answered afterwards."""
    port, before, body = ports_of(server).patient, usage_of(server.pid), bytes(20_000)
    with ExitStack() as stack:
        crowd = []
        for number in range(count):
            peer = stack.enter_context(connect(port, f"127.0.0.{1 + number // CONNECTIONS_PER_ADDRESS}"))
            peer.sendall(request("/echo", body))
            expect(Reader(peer).message(), ("200", body))
            crowd.append(peer)
        full = usage_of(server.pid)
        for number, peer in enumerate(crowd):
            peer.sendall(request("/echo", b"%d" % number))
            expect(Reader(peer).message(), ("200", b"%d" % number))
    print(f"With {count} idle connections: {full}; {(full.kibibytes - before.kibibytes) * 1024 / count:.0f} bytes each")
    if not settles(lambda: usage_of(server.pid).descriptors <= before.descriptors):
        raise Wrong("the server holds descriptors after the idle clients have left")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--collet", required=True, help="the compiler")
    parser.add_argument("--seconds", type=int, default=1200, help="how long the load lasts (default: 1200)")
    parser.add_argument("--plant", choices=["memory", "descriptors", "wrong", "lost"],
                        help="give the server this fault, to see the soak fail; a minute is enough")
    options = parser.parse_args()
    if options.seconds < 10:
        parser.error("it takes at least 10 seconds to see a trend")
    limit = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (limit, limit))

    faults: list[str] = []
    with tempfile.TemporaryDirectory() as folder:
        server_program, client_program = Path(folder, "server"), Path(folder, "client")
        for program in (server_program, client_program):
            source = Path(__file__).with_name(f"{program.name}.fe")
            subprocess.run([options.collet, "build", source, "-o", program], check=True)
        try:
            with running(server_program, options.plant or "none") as server:
                soak(server, client_program, options.seconds, faults)
            if not faults:
                with running(server_program) as server:
                    hold_idle_connections(server, min(MOST_IDLE, limit - SPARE_DESCRIPTORS))
        except (Wrong, OSError, subprocess.TimeoutExpired) as fault:
            faults.append(str(fault))
    if faults:
        sys.exit("\n".join([f"The soak failed, with {len(faults)} faults:", *faults[:20]]))
    print("The soak held.")


if __name__ == "__main__":
    main()
