#!/usr/bin/python3
"""Times the HL7 feed beside a bare write-and-sync loop, and the reading of files.

The list is kept under TMPDIR, so set that to the disk that matters.
Usage: run.py PROGRAM
"""

import itertools
import os
import re
import selectors
import socket
import subprocess
import sys
import tempfile
import time

sys.dont_write_bytecode = True
sys.path[0] = os.getcwd()
from serve.demo import made_up  # noqa: E402

PROGRAM = os.path.abspath(sys.argv[1])


def messages(exams):
    made = made_up.exams(1, int(time.time()) - 30 * exams - 86400, 30)
    return [text.encode() for _, text in sorted(
        timed for exam in itertools.islice(made, exams) for timed in exam.messages)]


def bare_rate(texts):
    with open("bare", "wb", buffering=0) as file:
        began = time.perf_counter()
        for text in texts:
            file.write(text)
            os.fdatasync(file.fileno())
    return len(texts) / (time.perf_counter() - began)


def drive(port, texts, connections, window):
    """Each connection keeps `window` messages unanswered. Gives the seconds."""
    frames = iter([b"\x0b" + text + b"\x1c\r" for text in texts])
    selector = selectors.DefaultSelector()
    links = [socket.create_connection(("127.0.0.1", port)) for _ in range(connections)]
    began = time.perf_counter()
    for link in links:
        link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        selector.register(link, selectors.EVENT_READ, bytearray())
        link.sendall(b"".join(itertools.islice(frames, window)))
    answered = 0
    while answered < len(texts):
        for key, _ in selector.select():
            more = key.fileobj.recv(1 << 16)
            if not more:
                sys.exit("the server closed a connection")
            key.data.extend(more)
            answered += more.count(b"\x1c")
            key.fileobj.sendall(b"".join(itertools.islice(frames, more.count(b"\x1c"))))
    seconds = time.perf_counter() - began
    accepted = sum(key.data.count(b"MSA|AA|") for key in selector.get_map().values())
    if accepted != len(texts):
        sys.exit("a message was refused")
    for link in links:
        link.close()
    return seconds


def feed_rate(texts, connections, window):
    """Messages a second, and the server's CPU microseconds for each."""
    with tempfile.TemporaryDirectory(dir=".") as folder, open("log", "w") as log:
        server = subprocess.Popen(
            [PROGRAM, "serve", f"--directory={folder}", "--config=site.textproto",
             "--http=0", "--mllp=0"], stderr=log)
        try:
            while not (port := re.search(r"MLLP at \S+:(\d+)\n", open("log").read())):
                if server.poll() is not None:
                    sys.exit(open("log").read())
                time.sleep(0.05)
            seconds = drive(int(port[1]), texts, connections, window)
        finally:
            server.terminate()
        usage = os.wait4(server.pid, 0)[2]
    return len(texts) / seconds, 1e6 * (usage.ru_utime + usage.ru_stime) / len(texts)


def cpu_seconds(*words):
    def once():
        child = subprocess.Popen(words, stdout=subprocess.DEVNULL,
                                 stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(child.pid, 0)
        if status != 0:
            sys.exit(f"failed: {' '.join(words)}")
        return usage.ru_utime + usage.ru_stime
    return min(once() for _ in range(3))


def main():
    with open("site.textproto", "w") as file:
        file.write(made_up.CONFIG)
    month = messages(40_000)
    print("Acknowledged, on disk        messages/s  bare syncs/s  ratio  CPU µs each")
    for name, count, connections, window in (
            ("1 connection that waits", 4000, 1, 1),
            ("4 connections that wait", 12_000, 4, 1),
            ("16 connections that wait", 20_000, 16, 1),
            ("1 that does not wait", 20_000, 1, 200)):
        bare = bare_rate(month[:2000])
        rate, cpu = feed_rate(month[:count], connections, window)
        print(f"{name:28}{rate:11,.0f}{bare:14,.0f}{rate / bare:7.2f}{cpu:13.0f}")

    print("\nA file, whole process        bytes a message  MB/CPU s  × gzip -1")
    padding = b"OBX|2|TX|||" + b"A line of a report of an ordinary length. " * 2 + b"\r"
    for name, lines in (("bare messages", 0), ("reports of 20 lines", 20)):
        with open("month.hl7", "wb") as file:
            size = file.write(b"".join(
                text + padding * (lines if b"18748-4" in text else 0)
                for text in month))
        ours = cpu_seconds(PROGRAM, "import", "month.hl7", "--config=site.textproto",
                           "--output=month.trace")
        peer = cpu_seconds("gzip", "-1", "--stdout", "month.hl7")
        print(f"{name:28}{size / len(month):16.0f}{size / ours / 1e6:10.0f}"
              f"{peer / ours:11.2f}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as work:
        os.chdir(work)
        main()
