"""A real Orthanc with the plugin, for tests in a network of their own."""

import base64
import http.client
import json
import os
import socket
import subprocess
import tempfile
import time
import unittest

PLUGIN = os.path.abspath("pacs/orthanc/libalphapoint_orthanc.so")
USER, PASSWORD = "ann", "only-for-tests"


def sequence(tag, *items):
    """Lines for dump2dcm. Each item is a list of lines."""
    lines = [f"({tag}) SQ"]
    for item in items:
        lines += ["(fffe,e000) na", *item, "(fffe,e00d) na"]
    return lines + ["(fffe,e0dd) na"]


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class OrthancTest(unittest.TestCase):
    maxDiff = None

    def setUp(self):
        self.folder = self.enterContext(tempfile.TemporaryDirectory())
        self.port, self.dicom_port = free_port(), free_port()
        self.server = None
        self.images = 0
        self.login = f"{USER}:{PASSWORD}"
        self.settings = {}  # Orthanc's own, over those of `launch`.
        self.environment = {}
        self.addCleanup(self.kill)

    def launch(self, plugin=True, **section):
        config = {
            "Plugins": [PLUGIN] if plugin else [],
            "StorageDirectory": "storage", "IndexDirectory": "storage",
            "SyncStorageArea": False, "StableAge": 1,
            "HttpPort": self.port, "DicomPort": self.dicom_port,
            "RemoteAccessAllowed": False, "AuthenticationEnabled": True,
            "RegisteredUsers": {USER: PASSWORD},
            "Alphapoint": {"Directory": self.folder + "/list", **section},
            **self.settings,
        }
        with open(self.folder + "/orthanc.json", "w") as file:
            json.dump(config, file)
        with open(self.folder + "/log", "ab") as log:
            self.server = subprocess.Popen(
                ["/usr/sbin/Orthanc", file.name], stdout=log, stderr=log,
                env={**os.environ, **self.environment})

    def start(self, plugin=True, **section):
        self.launch(plugin, **section)
        self.until(self.answers)

    def answers(self):
        self.assertIsNone(self.server.poll(), self.log())
        try:
            return self.request("GET", "/system")[0] == 200
        except (OSError, http.client.HTTPException):
            return False

    def kill(self):
        if self.server:
            self.server.kill()
            self.server.wait()

    def config(self, text):
        """Writes a configuration for the list, and returns its path."""
        with open(self.folder + "/config.textproto", "w") as file:
            file.write(text)
        return file.name

    def flip_a_byte(self):
        """Damages the journal's snapshot, or mends that damage."""
        with open(self.folder + "/list/journal", "r+b") as file:
            file.seek(24)
            byte = file.read(1)[0]
            file.seek(24)
            file.write(bytes([byte ^ 1]))

    def log(self):
        with open(self.folder + "/log", "a+", errors="replace") as log:
            log.seek(0)
            return log.read()

    def until(self, look, wanted=True):
        deadline = time.monotonic() + 40
        while (seen := look()) != wanted and time.monotonic() < deadline:
            time.sleep(0.01)
        self.assertEqual(seen, wanted, self.log()[-2000:])

    def request(self, method, path, body=None, login=None, **headers):
        """Returns the status and the body, parsed where it is JSON."""
        headers = {key.replace("_", "-"): headers[key] for key in headers}
        if login := self.login if login is None else login:
            secret = base64.b64encode(login.encode()).decode()
            headers["Authorization"] = "Basic " + secret
        if not path.startswith("/"):
            path = "/alphapoint/" + path
        if isinstance(body, dict):
            body = json.dumps(body)
        link = http.client.HTTPConnection("127.0.0.1", self.port, timeout=40)
        try:
            link.request(method, path, body, headers)
            response = link.getresponse()
            answer = response.read()
        finally:
            link.close()
        if "json" in response.getheader("Content-Type", "") and answer:
            answer = json.loads(answer)
        return response.status, answer

    def ok(self, method, path, body=None):
        status, answer = self.request(method, path, body)
        self.assertEqual(status, 200, answer)
        return answer

    def post(self, path, **body):
        return self.ok("POST", path, body)

    def cases(self):
        return self.ok("GET", "worklist")["cases"]

    def states(self):
        return [f"{case['id']} {case['state']}" for case in self.cases()]

    def case(self, name):
        """A case in any state."""
        return self.ok("GET", f"cases/{name}/history")["case"]

    def alarms(self):
        return sorted(alarm["kind"]
                      for alarm in self.ok("GET", "worklist")["alarms"])

    def metrics(self):
        lines = self.ok("GET", "/tools/metrics-prometheus").decode().split("\n")
        return {line.split()[0]: float(line.split()[1])
                for line in lines if line}

    def settle(self):
        """Waits until the plugin has seen all that Orthanc holds so far.

        Orthanc tells of changes in order, so a new one marks their end. It is
        a report, which stays off the list.
        """
        self.images += 1
        marker = f"1.99.{self.images}"
        self.post("/tools/create-dicom", Force=True, Tags={
            "StudyInstanceUID": marker, "Modality": "SR"})
        self.until(
            lambda: self.request("GET", f"cases/{marker}/history")[0], 200)
        self.until(lambda: self.metrics()["alphapoint_intake_pending"], 0)
        study = self.case(marker)["orthanc_id"]
        self.ok("DELETE", "/studies/" + study)

    def image(self, uid, *tags, patient="P1", name="Madeup^Patient",
              series="1.4", kind="SecondaryCaptureImageStorage"):
        """Makes a DICOM file. `tags` are lines for dump2dcm."""
        self.images += 1
        path = f"{self.folder}/{self.images}"
        with open(path + ".txt", "w", encoding="latin-1") as dump:
            print(f"(0008,0016) UI ={kind}",
                  f"(0008,0018) UI [1.3.{self.images}]",
                  f"(0010,0010) PN [{name}]",
                  f"(0010,0020) LO [{patient}]", f"(0020,000d) UI [{uid}]",
                  f"(0020,000e) UI [{series}]", *tags, sep="\n", file=dump)
        subprocess.run(["dump2dcm", "+te", dump.name, path], check=True)
        return path

    def store(self, uid, *tags, **more):
        subprocess.run(["storescu", "-R", "127.0.0.1", str(self.dicom_port),
                        self.image(uid, *tags, **more)], check=True)

    def upload(self, uid, *tags, **more):
        """Stores an image by REST, and returns Orthanc's id of its study."""
        with open(self.image(uid, *tags, **more), "rb") as file:
            return self.ok("POST", "/instances", file.read())["ParentStudy"]
