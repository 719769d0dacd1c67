"""The plugin in a real Orthanc, driven by storescu and HTTP."""

import contextlib
import csv
import datetime
import glob
import shutil
import subprocess
import sys
import time

from tests.orthanc import orthanc
from tests.web.machine import Machine

STAT = "(0040,1003) SH [STAT]"


def decision(answer):
    return answer["action"], answer["case"], answer["set_aside"]


class PluginTest(orthanc.OrthancTest):
    def test_a_day_with_a_crash_and_a_reset_replays_as_it_happened(self):
        self.start()
        self.assertEqual(self.post("cases/1.2.3/score", score=0.6)["state"],
                         "expected")
        for uid in ("1.2.1", "1.2.2", "1.2.3"):
            self.store(uid, "(0008,1030) LO [CT head]")
        self.until(lambda: len(self.cases()), 3)
        self.post("cases/1.2.1/score", score=0.01)
        self.post("cases/1.2.2/score", score=0.93)
        self.assertEqual(
            [(case["id"], case["probability"]) for case in self.cases()],
            [("1.2.2", 0.93), ("1.2.3", 0.6), ("1.2.1", 0.01)])
        arrivals = {
            case["id"]: datetime.datetime.fromisoformat(case["arrival"])
            for case in self.cases()}
        self.assertEqual(decision(self.post("readers/ann/next")),
                         ("open", "1.2.2", None))
        look = {"case": "1.2.2", "urgent": False}
        switch = self.post("readers/ann/look", **look)
        self.assertEqual(decision(switch), ("open", "1.2.3", "1.2.2"))
        before = self.states()
        self.assertEqual(
            before, ["1.2.2 set_aside", "1.2.3 in_hand", "1.2.1 waiting"])

        self.kill()
        self.start()
        self.assertEqual(self.states(), before)
        self.assertEqual(self.post("readers/ann/look", **look), switch)
        self.post("/tools/reset")
        self.until(lambda: self.log().count("Orthanc has started"), 3)
        self.until(self.answers)
        self.assertEqual(self.states(), before)

        # Each finish lies between the two readings of the clock around it.
        turnarounds = {}
        for action, uid in (("continue", "1.2.3"), ("resume", "1.2.2"),
                            ("open", "1.2.1")):
            self.assertEqual(decision(self.post("readers/ann/next")),
                             (action, uid, None))
            early = time.time() - arrivals[uid].timestamp()
            self.post("readers/ann/finish", case=uid, urgent=uid == "1.2.3")
            turnarounds[uid] = early, time.time() - arrivals[uid].timestamp()
            self.store(uid)  # A late image.
        self.settle()
        self.assertEqual(self.cases(), [])
        self.assertEqual(decision(self.post("readers/ann/next")),
                         ("idle", None, None))

        with open(self.folder + "/live.trace", "wb") as trace:
            trace.write(self.ok("GET", "trace"))
        schedule = self.folder + "/schedule.csv"
        subprocess.run(["./alphapoint", "replay", trace.name,
                        "--policy=recorded", "--schedule=" + schedule],
                       check=True, stdout=subprocess.DEVNULL)
        with open(schedule, encoding="utf-8-sig") as file:
            rows = {row["case_id"]: row for row in csv.DictReader(file)}
        self.assertEqual(rows.keys(), turnarounds.keys())
        self.assertEqual(rows["1.2.2"]["set_asides"], "1")
        for uid, (early, late) in turnarounds.items():
            arrival = (arrivals[uid] - min(arrivals.values())).total_seconds()
            replayed = float(rows[uid]["finish_minutes"]) * 60 - arrival
            self.assertTrue(early - 1e-5 <= replayed <= late + 1e-5,
                            (uid, early, replayed, late))

        self.server.terminate()
        self.assertEqual(self.server.wait(), 0)
        for path in glob.glob(self.folder + "/list/*"):
            with open(path, "rb") as file:
                self.assertNotIn(b"Madeup", file.read())

    def test_a_start_catches_up_and_capacity_loses_nothing(self):
        self.start()
        gone = self.upload("1.2.1")
        self.until(self.states, ["1.2.1 waiting"])
        self.kill()
        self.start(plugin=False)
        self.ok("DELETE", "/studies/" + gone)
        self.upload("1.2.2", STAT)
        self.upload("1.2.3")
        self.upload("1.2.4")
        stored = datetime.datetime.now(datetime.timezone.utc)
        self.server.terminate()
        self.server.wait()

        self.start(Since="2999-01-01")
        self.settle()
        self.assertEqual(self.states(), [])
        self.until(self.alarms, ["deleted_unread", "since_in_future"])
        self.kill()
        self.start(Capacity=1, Overflow=1)
        self.until(self.states, ["1.2.2 waiting", "1.2.3 refused"])
        case = self.cases()[0]
        self.assertTrue(case["stat"])
        self.assertLess(datetime.datetime.fromisoformat(case["arrival"]),
                        stored)
        self.until(lambda: self.metrics()["alphapoint_refusals_total"] >= 2)
        metrics = self.metrics()
        self.assertEqual(metrics["alphapoint_backlog"], 1)
        self.assertEqual(metrics["alphapoint_refused"], 1)
        self.assertGreater(metrics["alphapoint_oldest_wait_seconds"], 0)
        self.assertIn("study 1.2.3 is refused", self.log())
        self.post("readers/ann/finish", case="1.2.2", urgent=True)
        self.until(self.states, ["1.2.3 waiting", "1.2.4 refused"])

    def test_a_folder_of_the_first_release_opens_whole(self):
        """The plugin of 1.0.0 wrote folder_v1, on storing these studies."""
        self.start(plugin=False)
        for n in range(1, 7):
            self.upload(f"1.2.{n}", f"(0008,0050) SH [A{n}]")
        twin = self.upload("1.2.5", "(0008,0050) SH [A5]", patient="P2")
        self.kill()
        shutil.copytree("tests/orthanc/folder_v1", self.folder + "/list",
                        copy_function=shutil.copyfile)
        self.start(Capacity=100, Overflow=100, Readers=8, Since="2020-01-01",
                   AbsentAfterMinutes=100_000_000)
        self.settle()
        self.assertEqual(
            [(case["accession"], case["state"], case["reader"], case["score"])
             for case in self.cases()][:3],
            [("A2", "set_aside", "ann", 0.9), ("A3", "in_hand", "ann", 0.6),
             ("A4", "waiting", None, 0.3)])
        # That release took two patients' studies for one. Now each is a case.
        self.assertEqual(self.case("1.2.5")["orthanc_id"], twin)
        self.assertEqual([case["accession"] for case in self.cases()[3:]].count(
            "A5"), 2)
        self.assertEqual(self.ok("GET", "cases/1.2.9")["state"], "expected")
        self.assertEqual(self.ok("GET", "cases/A1"),
                         {"case": "1.2.1", "state": "finished"})
        self.assertTrue(self.ok("GET", "trace"))
        self.assertEqual(self.post("cases/A1/reopen")["state"], "waiting")

    def test_orthanc_stores_images_though_the_journal_is_damaged(self):
        self.start()
        self.upload("1.2.1")
        self.settle()
        self.kill()
        self.flip_a_byte()
        self.start()
        self.store("1.2.2")
        for method, path in (("GET", "worklist"), ("POST", "readers/ann/next")):
            status, answer = self.request(method, path)
            self.assertEqual(status, 503)
            self.assertIn("journal is damaged at byte", answer["error"])
        self.assertIn(b"<title>", self.ok("GET", "ui"))
        metrics = self.metrics()
        self.assertEqual(
            (metrics["alphapoint_up"], metrics["alphapoint_alarms"]), (0, 1))
        self.assertEqual(self.log().count("journal is damaged"), 1)
        self.flip_a_byte()
        self.post("/tools/reset")
        self.until(lambda: self.log().count("Orthanc has started"), 3)
        self.until(self.answers)
        # Orthanc keeps whole seconds, so the scan may date the second study first.
        self.until(lambda: sorted(self.states()), ["1.2.1 waiting", "1.2.2 waiting"])

    def test_a_full_disk_is_told_and_waited_out_at_leisure(self):
        machine = self.enterContext(
            contextlib.closing(Machine(self.folder + "/list")))
        self.environment = machine.environment
        machine.controls.disk_is_full = True
        self.start()
        self.assertEqual(self.request("GET", "worklist")[0], 503)
        machine.controls.disk_is_full = False
        self.until(lambda: self.request("GET", "worklist")[0], 200)

        self.settle()
        machine.controls.disk_is_full = True
        for n in range(20):
            self.post("/tools/create-dicom", Tags={"AccessionNumber": f"A{n}"})
        self.until(self.alarms, ["disk"] + ["study_not_listed"] * 20)
        by_kind = 'alphapoint_alarms_by_kind{kind="study_not_listed"}'
        self.assertEqual(self.metrics()[by_kind], 20)
        self.assertIn("Study A19 (", self.log())
        # A slow machine can only make the attempts fewer for each second.
        writes, began = machine.controls.refused_writes, time.monotonic()
        self.until(lambda: machine.controls.refused_writes >= writes + 3)
        self.assertLess(machine.controls.refused_writes - writes,
                        4 + 3 * (time.monotonic() - began))
        machine.controls.disk_is_full = False
        self.until(self.alarms, [])
        self.assertEqual((len(self.cases()), self.metrics()[by_kind]), (20, 0))

    def test_a_bad_configuration_stops_orthanc_and_says_why(self):
        bad = self.config("alpha: 2")
        for section, words in (
                ({"Config": bad}, "alpha must be"),
                ({"Config": bad + "x"}, "No such file"),
                ({"Capacity": "9"}, '"Capacity" is unknown'),
                ({"Directory": bad}, "Not a directory"),
                ({"Viewer": "javascript:f('{id}')"}, "must start with http"),
                ({"Viewer": "/view?{study}"}, "must name the study by"),
                ({"Section": "PatientName"}, "would be stored"),
                ({"Level": [{"Name": "ED", "Ward": "A"}]}, "not the name of a")):
            self.launch(**section)
            self.assertGreater(self.server.wait(40), 0)
            self.assertIn(words, self.log())

    def test_the_demonstration_has_studies_and_a_password(self):
        with subprocess.Popen(
                [sys.executable, "tools/demo.py", orthanc.PLUGIN,
                 f"--port={self.port}"], stdout=subprocess.PIPE,
                text=True) as demo:
            try:
                address, user, password = (
                    demo.stdout.readline().split()[-1] for _ in range(3))
                self.assertEqual(
                    address, f"http://127.0.0.1:{self.port}/alphapoint/ui")
                self.assertEqual(self.request("GET", "ui")[0], 401)
                self.login = f"{user}:{password}"
                self.until(lambda: len(self.cases()) >= 12)
                listing = self.ok("GET", "worklist")
                cases = listing["cases"]
                self.assertTrue(cases[0]["stat"])
                self.assertEqual(
                    [len({case[key] for case in cases})
                     for key in ("section", "level")], [2, 3])
                self.assertEqual({result["device"] for case in cases for result
                                  in case["results"]}, {"bleed", "embolism"})
                self.assertEqual(listing["alarms"], [])
            finally:
                demo.terminate()
        self.assertEqual(demo.returncode, 0)
        self.assertRaises(ConnectionError, self.cases)
