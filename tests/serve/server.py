"""Runs `alphapoint serve`, and talks to it through python-hl7 and HTTP."""

import asyncio
import http.client
import json
import os
import re
import socket
import subprocess
import threading
import time
from pathlib import Path
from urllib.parse import quote

import hl7
import hl7.client
import hl7.mllp

from serve.demo import made_up
from tests.cli.program import PROGRAM, ProgramTest

PATIENCE = 60


def until(condition):
    """Returns the first true value of `condition`."""
    deadline = time.monotonic() + PATIENCE
    pause = 0.005
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise AssertionError("a condition never came to hold")
        time.sleep(pause)
        pause = min(2 * pause, 0.1)
    return value


def framed(message):
    return b"\x0b" + message.encode() + b"\x1c\r"


def control_id(message):
    return message.split("|")[9]


def verdict(answer):
    """MSA-1 and MSA-2 of a whole frame, as python-hl7 reads them."""
    if not (answer.startswith(b"\x0b") and answer.endswith(b"\x1c\r")):
        raise ConnectionError(f"no whole answer: {answer!r}")
    segment = hl7.parse(answer[1:-2].decode(errors="replace")).segment("MSA")
    return str(segment[1]), str(segment[2])


def exchange(client, message):
    """Sends a message, and raises unless it is acknowledged."""
    client.socket.settimeout(PATIENCE)
    answer = verdict(client.send_message(message))
    assert answer == ("AA", control_id(message)), answer


def answers(link, count):
    """The verdicts of the next `count` frames on a socket."""
    data = b""
    while data.count(b"\x1c\r") < count and (more := link.recv(1 << 16)):
        data += more
    return [verdict(each + b"\x1c\r") for each in data.split(b"\x1c\r")[:-1]]


def closed(link):
    try:
        return link.recv(1) == b""
    except ConnectionResetError:
        return True


class Server:
    def __init__(self, folder, *flags, config=made_up.CONFIG):
        self.directory = Path(folder) / "worklist"
        self.config = Path(folder) / "site.textproto"
        self.config.write_text(config)
        self.log_file = Path(folder) / "log"
        self.flags = list(flags)
        self.process = None

    def start(self, environment=None, **options):
        with open(self.log_file, "a") as log:
            before = log.tell()
            self.process = subprocess.Popen(
                [PROGRAM, "serve", f"--directory={self.directory}",
                 f"--config={self.config}", "--http=0", "--mllp=0", *self.flags],
                stderr=log, env={**os.environ, **(environment or {})}, **options)

        def ports():
            said = self.log_file.read_bytes()[before:].decode()
            assert self.process.poll() is None, said
            return re.search(r"MLLP at \S+:(\d+).*serving \S+:(\d+)/", said, re.S)
        self.mllp_port, self.http_port = map(int, until(ports).groups())
        return self

    def kill(self):
        if self.process:
            self.process.kill()
            self.process.wait()

    def restart(self):
        self.kill()
        self.start()

    def log(self):
        return self.log_file.read_text()

    def link(self, **options):
        return socket.create_connection(("127.0.0.1", self.mllp_port), PATIENCE,
                                        **options)

    def send(self, *messages):
        with hl7.client.MLLPClient("127.0.0.1", self.mllp_port) as client:
            for message in messages:
                exchange(client, message)

    def fetch(self, method, path, body=None, headers=None):
        """Gives the response, with its bytes as `body`."""
        link = http.client.HTTPConnection("127.0.0.1", self.http_port, PATIENCE)
        try:
            link.request(method, path, body, headers or {})
            response = link.getresponse()
            response.body = response.read()
            return response
        finally:
            link.close()

    def request(self, method, path, body=None):
        response = self.fetch(method, "/alphapoint/" + path,
                              None if body is None else json.dumps(body))
        return response.status, json.loads(response.body)

    def ask(self, path, body=None):
        status, answer = self.request("GET" if body is None else "POST", path, body)
        assert status == 200, answer
        return answer

    def cases(self):
        return {each["id"]: each for each in self.ask("worklist")["cases"]}

    def state(self, name):
        return self.request("GET", "cases/" + quote(name))[1].get("state")

    def alarms(self, kind):
        return [each["text"] for each in self.ask("worklist")["alarms"]
                if each["kind"] == kind]

    def metric(self, name):
        text = self.fetch("GET", "/alphapoint/metrics").body.decode()
        return float(re.search(rf"^alphapoint_{name} (\S+)$", text, re.M)[1])


class Receiver:
    """Another worklist, on python-hl7's server. It keeps what it accepts."""

    def __init__(self):
        self.messages = []
        # Gives MSA-1 for an accession, or None to close with no answer.
        self.answer = lambda accession: "AA"
        self.attempts = 0
        self.loop = asyncio.new_event_loop()
        self.server = self.loop.run_until_complete(hl7.mllp.start_hl7_server(
            self.serve, "127.0.0.1", 0, encoding="utf-8"))
        self.flag = f"--notify=127.0.0.1:{self.server.sockets[0].getsockname()[1]}"
        threading.Thread(target=self.loop.run_forever, daemon=True).start()

    async def serve(self, reader, writer):
        try:
            while True:
                message = await reader.readmessage()
                self.attempts += 1
                code = self.answer(message["OBR.18"])
                if code is None:
                    break
                if code in ("AA", "CA"):
                    self.messages.append(message)
                writer.writemessage(message.create_ack(code))
                await writer.drain()
        except (asyncio.IncompleteReadError, ConnectionError):
            pass
        writer.close()

    def tiers(self):
        return [(each["OBR.18"], each["OBX.5"]) for each in self.messages]

    def close(self):
        self.loop.call_soon_threadsafe(self.server.close)


class ServeTest(ProgramTest):
    def setUp(self):
        super().setUp()
        self.ris = made_up.Sender("RIS")
        self.bleed = made_up.Sender("BLEEDAI")
        self.then = int(time.time()) - 1200

    def serve(self, *flags, more="", **options):
        server = Server(self.folder, *flags, config=made_up.CONFIG + more)
        self.addCleanup(server.kill)
        return server.start(**options)

    def receiver(self):
        receiver = Receiver()
        self.addCleanup(receiver.close)
        return receiver

    def save_trace(self, server):
        response = server.fetch("GET", "/alphapoint/trace")
        self.assertEqual(response.status, 200, response.body)
        (self.folder / "live.trace").write_bytes(response.body)
        return "live.trace"

    def traced(self, server):
        self.call("export", self.save_trace(server), "--output=live.csv")
        return {row["case_id"]: row for row in self.rows("live.csv")}

    def assert_nothing_private(self, server):
        for path in [server.log_file, *server.directory.glob("*")]:
            for secret in (made_up.PATIENT, made_up.REPORT_TEXT):
                self.assertNotIn(secret.encode(), path.read_bytes(), path)
