"""The routes, as Orthanc serves them."""

import csv
import subprocess

from tests.orthanc import orthanc
from tests.web import simulation


class RoutesTest(orthanc.OrthancTest):
    def history(self, name):
        return [(event["what"], event["by"]) for event in
                self.ok("GET", f"cases/{name}/history")["events"]]

    def test_a_department_orders_takes_over_closes_and_undoes(self):
        self.start(Config=self.config(simulation.CONFIG),
                   Viewer="https://viewer.example/?a={accession}&u={uid}")
        studies = [self.upload(f"1.2.{n}", f"(0008,0050) SH [A&{n}]",
                               f"(0008,1030) LO [CT {part}]")
                   for n, part in enumerate(("head", "chest", "knee"), 1)]
        self.settle()
        self.assertEqual(
            self.post("cases/A&2/order", level="E", section="body"),
            {"case": "1.2.2", "state": "waiting"})
        self.post(f"cases/{studies[0]}/order", level="I", section="neuro")
        self.post("cases/1.2.3/order", section="body")
        self.post("cases/1.2.3/score", device="bleed", score=0.99)
        self.post("cases/1.2.3/score", device="fracture", flagged=False)
        self.assertEqual(self.request("POST", "cases/1.2.3/score",
                                      {"score": 0, "devcie": "bleed"})[0], 400)
        cases = self.cases()
        self.assertEqual(
            [(case["id"], case["level"], case["section"]) for case in cases],
            [("1.2.3", "outpatient", "body"), ("1.2.2", "emergency", "body"),
             ("1.2.1", "inpatient", "neuro")])
        self.assertEqual(cases[0]["viewer"],
                         "https://viewer.example/?a=A%263&u=1.2.3")
        self.assertFalse(cases[0]["calibrated"])
        for query, found in (("section=NEURO", ["1.2.1"]),
                             ("level=emergency", ["1.2.2"]),
                             ("search=ct+kn", ["1.2.3"]),
                             ("search=a%262", ["1.2.2"])):
            listing = self.ok("GET", "worklist?" + query)
            self.assertEqual([case["id"] for case in listing["cases"]], found)
            self.assertEqual(listing["next_case"]["id"], "1.2.3")

        self.post("readers/bo/sections", sections=["neuro"])
        self.assertEqual(self.post("readers/bo/next")["case"], "1.2.1")
        self.post("readers/cy/take", case="A&1", force=True)
        self.post("readers/cy/finish", case="A&1", urgent=True)
        self.post("cases/A&2/close", reader="di", urgent=False)
        self.assertEqual(self.post("cases/A&3/cancel", by="ed")["state"],
                         "cancelled")
        self.assertEqual(self.cases(), [])
        self.assertEqual(self.request("GET", "cases/1.2.3")[0], 404)

        with open(self.folder + "/live.trace", "wb") as trace:
            trace.write(self.ok("GET", "trace"))
        text = subprocess.check_output(["./alphapoint", "export", trace.name],
                                       encoding="utf-8-sig")
        rows = {row["reader"]: row for row in csv.DictReader(text.split("\n"))}
        self.assertEqual(rows.keys(), {"cy", "di"})
        self.assertEqual(
            [[bool(value) for key, value in sorted(rows[reader].items())
              if key.startswith(("read_start", "read_end"))]
             for reader in ("cy", "di")], [[True, True], [True, False]])

        for n in (1, 2, 3):
            self.post(f"cases/A&{n}/reopen")
        kept = ("id", "state", "arrival", "results", "level", "reader")
        self.assertEqual([[case[key] for key in kept] for case in self.cases()],
                         [[case[key] for key in kept] for case in cases])
        self.assertEqual(self.history("1.2.3")[-2:],
                         [("cancel", "ed"), ("reopen", orthanc.USER)])
        self.assertIn(b"alphapoint_waiting 3\n", self.ok("GET", "metrics"))

    def test_a_name_can_be_tied_to_the_login_and_the_host_checked(self):
        self.start(ReaderIsLogin=True, HostNames=["pacs.example"])
        self.upload("1.2.1")
        self.settle()
        self.assertEqual(self.ok("GET", "worklist")["tied_reader"], "ann")
        self.assertEqual(self.request("POST", "readers/bo/next", {})[0], 403)
        self.post("readers/ann/next")
        self.post("cases/1.2.1/cancel", by="bo")
        self.assertEqual([by for _, by in self.history("1.2.1")],
                         ["orthanc", "ann", "ann"])
        for host, status in (("PACS.example:80", 200), ("localhost", 200),
                             ("[::1]:8042", 200), ("rebound.example", 403),
                             ("127.0.0.1.example", 403)):
            self.assertEqual(self.request("GET", "worklist", Host=host)[0],
                             status, host)
        self.kill()
        self.settings["AuthenticationEnabled"] = False
        self.launch(ReaderIsLogin=True)
        self.assertGreater(self.server.wait(40), 0)
        self.assertIn("it needs AuthenticationEnabled", self.log())

    def test_bad_requests_get_a_status_and_a_reason(self):
        self.start()
        self.upload("1.2.1", "(0008,0050) SH [SAME]")
        self.upload("1.2.2", "(0008,0050) SH [SAME]")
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
                (400, "POST", score, {"score": 1, "device": 7}),
                (400, "POST", "cases/1.2.1/order", {}),
                (400, "POST", "cases/1.2.1/order", {"stat": "yes"}),
                (400, "POST", "cases/1.2.1/order", {"stat": True, "levle": ""}),
                (400, "POST", "cases/1.2.1/close", {"urgent": 1}),
                (404, "POST", "cases/9/close", {}),
                (404, "POST", "cases/9/cancel", {}),
                (404, "POST", "cases/9/reopen", {}),
                (404, "GET", "cases/9/history", None),
                (409, "POST", "cases/SAME/cancel", {}),
                (409, "POST", "cases/SAME/score", {"score": 1}),
                (409, "POST", "readers/ann/take", {"case": "SAME"}),
                (400, "POST", "readers/ann/take", {"case": "1.2.2", "force": 1}),
                (400, "POST", "readers/ann/sections", {"sections": "neuro"}),
                (400, "POST", "backup", {"directory": self.folder}),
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
            for path in ("readers/ann/next", "cases/1.2.1/cancel"):
                status, _ = self.request("POST", path, {}, **headers)
                self.assertEqual(status, 403, headers)
        self.assertEqual(self.states(), before)
        status, _ = self.request("POST", "readers/Dr%20%C3%96/next", {},
                                 Origin=here)
        self.assertEqual((status, self.cases()[0]["reader"]), (200, "Dr Ö"))
