"""The plugin in a real Orthanc, driven by storescu and HTTP."""

import csv
import datetime
import glob
import subprocess
import sys
import time

from tests.orthanc import orthanc

STAT = "(0040,1003) SH [STAT]"
NESTED_STAT = ("(0040,0275) SQ", "(fffe,e000) na", STAT, "(fffe,e00d) na",
               "(fffe,e0dd) na")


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
                       check=True)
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

    def test_stat_deletion_twins_and_odd_tags(self):
        self.start()
        first = self.upload("1.2.1", patient="A")
        twin = self.upload("1.2.1", patient="B")
        self.upload("1.2.2", "(0040,1003) SH [ROUTINE]", patient="C")
        self.upload("1.2.3", *NESTED_STAT)
        self.upload("1.2.4")
        self.upload("1.2.4", STAT)
        self.upload("1.2.5", "(0008,0005) CS [ISO_IR 192]",
                    "(0008,1030) LO [Sch\xe4del]", "(0040,0275) LO [x]")
        self.settle()
        self.assertEqual(
            [(case["id"], case["stat"]) for case in self.cases()],
            [("1.2.3", True), ("1.2.4", True), ("1.2.1", False),
             ("1.2.2", False), ("1.2.5", False)])
        self.ok("DELETE", "/studies/" + twin)
        patient = self.ok("POST", "/tools/lookup", "C")[0]["ID"]
        self.ok("DELETE", "/patients/" + patient)
        self.settle()
        self.assertEqual([case["id"] for case in self.cases()],
                         ["1.2.3", "1.2.4", "1.2.1", "1.2.5"])
        self.assertEqual(self.cases()[2]["orthanc_id"], first)
        self.ok("DELETE", "/studies/" + first)
        self.until(lambda: len(self.cases()), 3)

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

    def test_bad_requests_get_a_status_and_a_reason(self):
        self.start()
        self.upload("1.2.1")
        self.upload("1.2.2")
        self.until(lambda: len(self.cases()), 2)
        self.post("readers/bo/take", case="1.2.2")
        before = self.states()
        score, look = "cases/1.2.1/score", "readers/ann/look"
        for status, method, path, body in (
                (400, "POST", score, "{"),
                (400, "POST", score, "[" * 16000),
                (400, "POST", score, "[" * 8000 + "]" * 8000),
                (400, "POST", score, b'{"\xff": 1}'),
                (400, "POST", score, '{"score": 1e999}'),
                (400, "POST", score, {"score": 1.5}),
                (400, "POST", score, {"score": "0.5"}),
                (400, "POST", score, {}),
                (413, "POST", score, " " * 20000 + "{}"),
                (400, "POST", "cases/" + "9" * 300 + "/score", {"score": 1}),
                (400, "POST", "readers/%ff/next", {}),
                (400, "POST", look, {"case": 1.2, "urgent": True}),
                (400, "POST", look, {"case": "1.2.1"}),
                (400, "POST", look, {"case": "1.2.1", "urgent": "no"}),
                (400, "POST", look, {"case": "1.2.1", "class": "odd"}),
                (404, "POST", look, {"case": "9", "urgent": True}),
                (409, "POST", look, {"case": "1.2.2", "urgent": True}),
                (400, "POST", "readers/ann/finish", {"case": "1.2.1"}),
                (400, "GET", "worklist?limit=-1", None),
                (400, "GET", "trace?since=May", None),
                (404, "GET", "trace", None),
                (404, "GET", "nothing", None)):
            with self.subTest(path=path[:40], body=str(body)[:40]):
                answer = self.request(method, path, body)
                self.assertEqual(answer[0], status, answer)
                self.assertTrue(answer[1]["error"])
        self.assertEqual(self.request("DELETE", "worklist")[0], 405)
        # Any page can send a GET, so none may pass for a POST.
        for query, status in (("", 405), ("?_method=post", 400)):
            answer = self.request("GET", "readers/ann/next" + query)
            self.assertEqual(answer[0], status)
        for path in ("worklist", "trace", "ui", "ui.js", "readers/ann/next"):
            for login in ("", "ann:wrong"):
                self.assertEqual(self.request("GET", path, None, login)[0], 401)
        here = f"http://127.0.0.1:{self.port}"
        for headers in ({"Origin": "http://other.example"}, {"Origin": "null"},
                        {"Origin": here + "0"},
                        {"Referer": "http://other.example/" + here},
                        {"Sec_Fetch_Site": "same-site"},
                        {"Sec_Fetch_Site": "cross-site"}):
            status, _ = self.request("POST", "readers/ann/next", {}, **headers)
            self.assertEqual(status, 403, headers)
        self.assertEqual(self.states(), before)
        status, _ = self.request("POST", "readers/Dr%20%C3%96/next", {},
                                 Origin=here)
        self.assertEqual((status, self.cases()[0]["reader"]), (200, "Dr Ö"))

    def test_a_bad_configuration_stops_orthanc_and_says_why(self):
        with open(self.folder + "/bad.txtpb", "w") as file:
            file.write("alpha: 2")
        for section, words in (({"Config": file.name}, "alpha must be"),
                               ({"Capacity": "9"}, '"Capacity" is unknown'),
                               ({"Directory": file.name}, "Not a directory")):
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
                self.assertTrue(self.cases()[0]["stat"])
            finally:
                demo.terminate()
        self.assertEqual(demo.returncode, 0)
        self.assertRaises(ConnectionError, self.cases)
