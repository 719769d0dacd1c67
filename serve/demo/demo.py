"""Runs `alphapoint serve`, and plays a hospital that sends it an HL7 feed.

Everything is in a temporary folder, which goes when the demonstration ends.
"""

import argparse
import heapq
import itertools
import os
import re
import signal
import socket
import subprocess
import sys
import tempfile
import time

import made_up

MEAN_GAP_SECONDS = 30
FIRST_EXAMS = 14


def read_address(server: "subprocess.Popen[str]", pattern: str) -> str:
    """Exits with the server's words if it stops before it says the address."""
    assert server.stderr
    for line in server.stderr:
        if found := re.search(pattern, line):
            return found[1]
        sys.stderr.write(line)
    sys.exit("The server has stopped. If a port is taken, choose another with "
             "--port or --mllp_port.")


def send(link: socket.socket, message: str) -> None:
    link.sendall(b"\x0b" + message.encode() + b"\x1c\r")
    answer = b""
    while not answer.endswith(b"\x1c\r"):
        more = link.recv(4096)
        if not more:
            sys.exit("The server has closed the feed.")
        answer += more


def play(link: socket.socket, greeting: str) -> None:
    """Sends the last few minutes' messages at once, and the rest when due."""
    start = int(time.time()) - FIRST_EXAMS * MEAN_GAP_SECONDS
    exams = made_up.exams(1, start, MEAN_GAP_SECONDS, reads=False)
    due: list[tuple[int, str]] = []
    latest = start
    for second in itertools.count():
        # An order comes up to an hour before its exam.
        while latest < time.time() + 3600:
            exam = next(exams)
            latest = exam.completed
            for timed in exam.messages:
                heapq.heappush(due, timed)
        while due and due[0][0] <= time.time():
            send(link, heapq.heappop(due)[1])
        if second == 0:
            print(greeting, flush=True)
        time.sleep(1)


def main() -> None:
    parser = argparse.ArgumentParser(prog="tools/serve-demo", description=__doc__)
    parser.add_argument("program", help=argparse.SUPPRESS)
    parser.add_argument("--port", type=int, default=8143)
    parser.add_argument("--mllp_port", type=int, default=0,
                        help="by default, any that is free")
    arguments = parser.parse_args()
    for stop in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(stop, lambda *_: sys.exit())
    with tempfile.TemporaryDirectory(prefix="alphapoint-demo-") as folder:
        config = os.path.join(folder, "site.textproto")
        with open(config, "w") as file:
            file.write(made_up.CONFIG)
        server = subprocess.Popen(
            [arguments.program, "serve", f"--directory={folder}/worklist",
             f"--config={config}", f"--http=127.0.0.1:{arguments.port}",
             f"--mllp=127.0.0.1:{arguments.mllp_port}"],
            stderr=subprocess.PIPE, text=True)
        try:
            port = int(read_address(server, r"MLLP at \S+:(\d+)"))
            page = read_address(server, r"serving (\S+)")
            # Its later lines are alarms, which the page shows too.
            assert server.stderr
            server.stderr.close()
            with socket.create_connection(("127.0.0.1", port)) as link:
                play(link, f"Open {page}\nIt takes your own HL7 too, over MLLP "
                     f"at 127.0.0.1:{port}.\nCtrl-C stops it.")
        finally:
            server.kill()
            server.wait()


if __name__ == "__main__":
    main()
