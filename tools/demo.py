"""Runs Orthanc with the plugin, and plays the scanners and two AI devices.

Everything is in a temporary folder, which goes when the demonstration ends.
"""

import argparse
import base64
import http.client
import itertools
import json
import os
import random
import secrets
import shutil
import signal
import subprocess
import sys
import tempfile
import uuid

USER = "demo"
FIRST_STUDIES = 12
MEAN_GAP_SECONDS = 20
# Each procedure's part of the body, and the device that looks at it, if any.
PROCEDURES = {
    "CT head without contrast": ("HEAD", "bleed"),
    "CT head, trauma": ("HEAD", "bleed"),
    "MR brain": ("HEAD", ""),
    "CT pulmonary angiogram": ("CHEST", "embolism"),
    "CT chest with contrast": ("CHEST", "embolism"),
    "CT abdomen and pelvis": ("ABDOMEN", ""),
}
WARDS = ("Emergency", "Ward 4", "Clinic", "Clinic")
GIVEN_NAMES = ("Alex", "Sam", "Robin", "Kim", "Jo", "Lee", "Max")
FAMILY_NAMES = ("Sample", "Example", "Madeup", "Specimen", "Testcase")

CONFIG = """
levels { name: "emergency" weight: 8 target_minutes: 60 }
levels { name: "inpatient" weight: 3 target_minutes: 240 }
levels { name: "outpatient" weight: 1 target_minutes: 720 }
devices {
  name: "bleed"
  calibration { score: 0 probability: 0.002 }
  calibration { score: 0.5 probability: 0.2 }
  calibration { score: 1 probability: 0.95 }
}
devices { name: "embolism" }  # Uncalibrated, so its score is no chance.
"""
SECTIONS = [{"Name": "neuro", "BodyPartExamined": "HEAD|*SPINE"},
            {"Name": "body"}]
LEVELS = [{"Name": "emergency", "CurrentPatientLocation": "Emergency"},
          {"Name": "inpatient", "CurrentPatientLocation": "Ward *"},
          {"Name": "outpatient"}]


class Orthanc:
    def __init__(self, folder: str, plugin: str, port: int) -> None:
        self.port = port
        self.password = secrets.token_hex(8)
        self.log = os.path.join(folder, "log")
        with open(os.path.join(folder, "config.textproto"), "w") as settings:
            settings.write(CONFIG)
        # Orthanc listens on every interface, but answers only this machine.
        config = {
            "Plugins": [os.path.abspath(plugin)],
            "HttpPort": port,
            "RemoteAccessAllowed": False,
            "DicomServerEnabled": False,
            "StableAge": 5,
            "AuthenticationEnabled": True,
            "RegisteredUsers": {USER: self.password},
            "Alphapoint": {"Directory": os.path.join(folder, "worklist"),
                           "Config": settings.name,
                           "Section": SECTIONS, "Level": LEVELS},
        }
        with open(os.path.join(folder, "orthanc.json"), "w") as file:
            json.dump(config, file)
        with open(self.log, "w") as log:
            self.process = subprocess.Popen(
                [shutil.which("Orthanc") or "/usr/sbin/Orthanc", file.name],
                stdout=log, stderr=log)

    def wait(self, seconds: float) -> None:
        """Sleeps, and exits with Orthanc's log if Orthanc stops meanwhile."""
        try:
            self.process.wait(seconds)
        except subprocess.TimeoutExpired:
            return
        with open(self.log, errors="replace") as log:
            sys.exit(f"{log.read()}Orthanc has stopped. If port {self.port} "
                     "is taken, choose another with --port.")

    def started(self) -> bool:
        with open(self.log, errors="replace") as log:
            return "Orthanc has started" in log.read()

    def post(self, path: str, body: object) -> None:
        secret = base64.b64encode(f"{USER}:{self.password}".encode()).decode()
        link = http.client.HTTPConnection("127.0.0.1", self.port, timeout=30)
        link.request("POST", path, json.dumps(body),
                     {"Authorization": "Basic " + secret})
        response = link.getresponse()
        if response.status != 200:
            sys.exit(f"{path}: {response.status} {response.read()!r}")
        link.close()


def add_study(orthanc: Orthanc, number: int, chance: random.Random) -> None:
    uid = f"2.25.{uuid.uuid4().int}"
    procedure = chance.choice(list(PROCEDURES))
    part, device = PROCEDURES[procedure]
    orthanc.post("/tools/create-dicom", {"Force": True, "Tags": {
        "PatientName": f"{chance.choice(FAMILY_NAMES)}^"
                       f"{chance.choice(GIVEN_NAMES)}",
        "PatientID": f"{700000 + number}",
        "StudyInstanceUID": uid,
        "AccessionNumber": f"DEMO{number:04}",
        "StudyDescription": procedure,
        "BodyPartExamined": part,
        "CurrentPatientLocation": chance.choice(WARDS),
        "RequestedProcedurePriority": "ROUTINE" if number % 11 else "STAT",
    }})
    if device:
        score = chance.betavariate(*((8, 2) if number % 3 == 0 else (1, 20)))
        orthanc.post(f"/alphapoint/cases/{uid}/score",
                     {"device": device, "score": score})


def main() -> None:
    parser = argparse.ArgumentParser(prog="tools/demo", description=__doc__)
    parser.add_argument("plugin", help=argparse.SUPPRESS)
    parser.add_argument("--port", type=int, default=8142)
    arguments = parser.parse_args()
    for stop in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(stop, lambda *_: sys.exit())
    with tempfile.TemporaryDirectory(prefix="alphapoint-demo-") as folder:
        orthanc = Orthanc(folder, arguments.plugin, arguments.port)
        try:
            while not orthanc.started():
                orthanc.wait(0.1)
            chance = random.Random(1)
            for number in itertools.count(1):
                add_study(orthanc, number, chance)
                if number == FIRST_STUDIES:
                    print(f"Open http://127.0.0.1:{orthanc.port}/alphapoint/ui",
                          f"User: {USER}", f"Password: {orthanc.password}",
                          "Ctrl-C stops it.", sep="\n", flush=True)
                if number >= FIRST_STUDIES:
                    orthanc.wait(chance.expovariate(1 / MEAN_GAP_SECONDS))
        finally:
            orthanc.process.kill()
            orthanc.process.wait()


if __name__ == "__main__":
    main()
