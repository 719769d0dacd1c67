"""What the plugin makes of each kind of study, in a real Orthanc."""

import datetime
import glob
import os
import shutil
import socket

from tests.orthanc import orthanc
from tests.orthanc.orthanc import sequence

STAT = "(0040,1003) SH [STAT]"
CT = "CTImageStorage"
SR = "ComprehensiveSRStorage"
DEVICES = """
devices { name: "bleed" sr_code: "DCM:111012" }
devices { name: "nodule" sr_code: "99AI:N" score_scale: 10 }
"""


def accession(text):
    return f"(0008,0050) SH [{text}]"


def dated(days_ago):
    day = datetime.date.today() - datetime.timedelta(days_ago)
    return f"(0008,0020) DA [{day:%Y%m%d}]"


def code(tag, name):
    scheme, value = name.split(":")
    return sequence(tag, [f"(0008,0100) SH [{value}]",
                          f"(0008,0102) SH [{scheme}]"])


def number(name, *values):
    """A NUM item of a structured report. It may have no value."""
    return ["(0040,a040) CS [NUM]", *code("0040,a043", name),
            *sequence("0040,a300", *([f"(0040,a30a) DS [{value}]"]
                                     for value in values))]


def content(*items):
    return sequence("0040,a730", ["(0040,a040) CS [CONTAINER]",
                                  *sequence("0040,a730", *items)])


class StudiesTest(orthanc.OrthancTest):
    def column(self, key):
        self.settle()
        return {case["id"]: case[key] for case in self.cases()}

    def finish(self, uid):
        self.settle()
        self.post("readers/ann/finish", case=uid, urgent=False)

    def scores(self, uid):
        self.settle()
        return {result["device"]: result["score"]
                for result in self.case(uid)["results"]}

    def test_tags_give_stat_section_and_level_but_an_order_outranks_them(self):
        section = [{"Name": "neuro", "Modality": "CT|MR", "0018,0015": "*head"},
                   {"Name": "general"}]
        self.start(Section=section, Level="PatientTransportArrangements")
        head = "(0008,0060) CS [MR]", "(0018,0015) CS [FOREHEAD]"
        self.upload("1.2.1", *head, "(0040,1003) SH [ROUTINE]")
        self.upload("1.2.2", head[1], *sequence(
            "0040,0275", [STAT, "(0040,1004) LO [inpatient]"]))
        self.upload("1.2.3")
        self.upload("1.2.3", STAT)
        self.upload("1.2.4", "(0008,0005) CS [ISO_IR 192]",
                    "(0008,1030) LO [Sch\xe4del]", "(0040,0275) LO [x]")
        self.settle()
        self.assertEqual(
            [(case["id"], case["stat"], case["section"], case["level"])
             for case in self.cases()],
            [("1.2.2", True, "general", "inpatient"),
             ("1.2.3", True, "general", None), ("1.2.1", False, "neuro", None),
             ("1.2.4", False, "general", None)])
        self.post("cases/1.2.3/order", stat=False, section="body")
        self.post("cases/1.2.4/cancel")
        self.upload("1.2.3", STAT)
        self.upload("1.2.4")
        self.kill()
        self.start(Section=section)
        self.assertEqual(self.column("stat"),
                         {"1.2.1": False, "1.2.2": True, "1.2.3": False})
        self.assertEqual(self.case("1.2.3")["section"], "body")

    def test_one_uid_under_two_patients_is_two_cases(self):
        self.start()
        first = self.upload("1.2.1", patient="A")
        second = self.upload("1.2.1", patient="B")
        twin = "1.2.1~" + second[:8]
        self.assertEqual(self.column("orthanc_id"),
                         {"1.2.1": first, twin: second})
        self.assertEqual(self.alarms(), ["shared_uid"])
        for name, patient in (("1.2.1", "A"), (twin, "B"), (second, "B")):
            self.assertEqual(self.ok("GET", f"cases/{name}/patient")["id"],
                             patient)
        self.ok("DELETE", "/studies/" + second)
        self.assertEqual(self.column("orthanc_id"), {"1.2.1": first})
        self.assertNotIn("shared UID", self.case("1.2.1")["marks"])
        self.assertEqual(self.alarms(), [])

        # The modality corrects the patient: it sends again, and one deletes.
        self.post("cases/1.2.1/score", score=0.9)
        third = self.upload("1.2.1", patient="C")
        self.settle()
        self.ok("DELETE", "/studies/" + first)
        self.assertEqual(self.column("orthanc_id"), {"1.2.1": third})
        self.assertEqual(self.case(third)["score"], 0.9)
        self.assertEqual(self.alarms(), ["patient_changed"])

        # A finished study does not hide another patient's.
        self.finish("1.2.1")
        fourth = self.upload("1.2.1", patient="D")
        self.assertEqual(list(self.column("orthanc_id").values()), [fourth])
        self.assertIn("shared_uid", self.alarms())

    def test_a_correction_in_orthanc_keeps_the_case_in_its_place(self):
        self.start()
        study = self.upload("1.2.1", accession("OLD"))
        self.post("cases/OLD/score", score=0.7)
        self.post("cases/NEW/order", stat=True)
        arrival = self.column("arrival")["1.2.1"]
        keep = {"Keep": ["StudyInstanceUID"], "Force": True, "KeepSource": False}
        self.post(f"/studies/{study}/modify", **keep,
                  Replace={"AccessionNumber": "NEW"})
        self.assertEqual(self.column("accession"), {"1.2.1": "NEW"})
        self.kill()
        self.start()
        self.assertEqual(self.column("accession"), {"1.2.1": "NEW"})
        patient = self.ok("GET", "/studies/" + study)["ParentPatient"]
        self.post(f"/patients/{patient}/modify", **keep,
                  Replace={"PatientID": "P2"})
        self.assertEqual(self.column("arrival"), {"1.2.1": arrival})
        self.assertEqual(self.ok("GET", "cases/NEW/patient")["id"], "P2")
        study = self.case("NEW")["orthanc_id"]
        self.post(f"/studies/{study}/modify", KeepSource=False,
                  Replace={"AccessionNumber": "NEWER"})
        self.settle()
        (case,) = self.cases()
        self.assertEqual(
            [case[key] for key in ("accession", "score", "stat", "arrival")],
            ["NEWER", 0.7, True, arrival])
        self.assertEqual(self.alarms(), [])

    def test_no_urgency_is_dropped_in_silence(self):
        self.start()
        study = self.upload("1.2.1")
        self.settle()
        self.post("readers/ann/take", case="1.2.1")
        self.post("readers/ann/look", case="1.2.1", urgent=True)
        self.post(f"/studies/{study}/modify", KeepSource=False,
                  Replace={"StudyDescription": "CT brain"})
        self.assertEqual(list(self.column("stat").values()), [True])

        for uid in ("1.2.2", "1.2.3"):
            self.upload(uid, accession("SAME"), kind=CT)
        self.settle()
        self.assertEqual(self.request("POST", "cases/SAME/order", {"stat": True})[0],
                         409)
        self.assertEqual(self.alarms(), ["ambiguous_name"])
        self.post("cases/1.2.2/cancel")
        self.upload("1.2.2", accession("SAME"), series="1.7", kind=CT)
        self.until(lambda: "images_after_finish" in self.alarms())

    def test_a_merge_loses_no_unread_images(self):
        self.start()
        read, waiting, first, second = (
            self.upload(f"1.2.{n}", kind=CT) for n in range(1, 5))
        self.finish("1.2.1")
        for uid in ("1.2.3", "1.2.4"):
            self.post(f"cases/{uid}/score", score=0.9)
        self.post(f"/studies/{read}/merge", Resources=[first])
        self.post(f"/studies/{waiting}/merge", Resources=[second])
        self.assertEqual(self.column("score"), {"1.2.1": 0.9, "1.2.2": 0.9})
        self.assertEqual(self.case("1.2.3")["ended"]["why"],
                         "it was merged into case 1.2.1")
        self.assertEqual(self.alarms(), ["merged_unread"])

        self.upload("1.2.5")
        self.upload("1.2.6")
        self.finish("1.2.1")
        self.kill()
        self.start(plugin=False)
        self.post(f"/studies/{read}/merge", Resources=[waiting])
        self.kill()
        self.start()
        self.assertEqual(self.column("marks")["1.2.2"], ["missing"])
        self.assertIn("may have been merged into case 1.2.1", str(
            self.ok("GET", "worklist")["alarms"]))

    def test_only_an_acquired_series_troubles_a_finished_case(self):
        self.start()
        self.upload("1.2.1", kind=CT)
        self.finish("1.2.1")
        self.upload("1.2.1", kind=CT)
        self.upload("1.2.1", series="1.5")
        self.upload("1.2.1", series="1.6", kind=SR)
        self.assertEqual((self.column("id"), self.alarms()), ({}, []))
        self.upload("1.2.1", series="1.7", kind=CT)
        self.until(self.alarms, ["images_after_finish"])
        self.post("cases/1.2.1/reopen")
        self.until(self.alarms, [])

    def test_rules_keep_out_copies_reports_and_priors(self):
        self.settings["StableAge"] = 3600
        self.start()
        read = self.upload("1.2.1")
        self.finish("1.2.1")
        copies = [self.post(f"/studies/{read}/{route}", Replace={})["ID"]
                  for route in ("anonymize", "modify")]
        self.upload("1.2.2", kind=SR)
        self.upload("1.2.3", kind="GrayscaleSoftcopyPresentationStateStorage")
        for uid, days in (("1.2.4", 31), ("1.2.4", 31), ("1.2.5", 29)):
            self.upload(uid, STAT, dated(days))
        self.upload("1.2.6", STAT, "(0008,0020) DA [19000101]")
        self.assertEqual(self.column("stat"),
                         {"1.2.4": False, "1.2.5": True, "1.2.6": True})
        self.assertEqual(self.case("1.2.4")["marks"], ["prior", "arriving"])
        for name, words in zip(
                copies + ["1.2.2", "1.2.3"],
                ("an anonymised copy of case 1.2.1", "a modified copy",
                 "only a report", "presentation state")):
            status, answer = self.request("GET", "cases/" + name)
            self.assertEqual((status, answer["state"]), (404, "kept_out"))
            self.assertIn(words, answer["error"])

        self.kill()
        self.settings["StableAge"] = 1
        self.start(PriorAfterDays=7)
        self.upload("1.2.7", STAT, dated(9))
        self.upload("1.2.2", series="1.5")
        self.assertEqual(sorted(self.column("id")),
                         ["1.2.2", "1.2.4", "1.2.5", "1.2.6"])
        self.assertIn("PriorAfterDays", self.case("1.2.7")["ended"]["why"])
        for name in ("1.2.7", copies[0]):
            self.assertEqual(self.post(f"cases/{name}/reopen")["state"],
                             "waiting")
        self.until(lambda: self.case("1.2.2")["marks"], [])

    def test_an_empty_index_cancels_nothing(self):
        self.start()
        self.upload("1.2.1")
        self.post("cases/1.2.1/score", score=0.8)
        self.settle()
        for _ in range(2):
            self.kill()
            shutil.rmtree(self.folder + "/storage")
            self.start()
            self.until(self.alarms, ["studies_missing"])
        self.assertEqual(self.column("marks"), {"1.2.1": ["missing"]})
        study = self.upload("1.2.1")
        self.until(self.alarms, [])
        self.assertEqual(self.column("score"), {"1.2.1": 0.8})

        # A reopening is not undone, though the study is gone.
        self.ok("DELETE", "/studies/" + study)
        self.until(self.cases, [])
        self.post("cases/1.2.1/reopen")
        self.until(self.alarms, ["studies_missing"])
        self.post("cases/1.2.1/cancel")
        self.until(self.alarms, [])

    def test_recycling_an_unread_study_raises_an_alarm(self):
        self.settings["MaximumPatientCount"] = 1
        self.start()
        self.upload("1.2.1", patient="A")
        self.until(self.states, ["1.2.1 waiting"])
        self.upload("1.2.2", patient="B")
        self.until(self.states, ["1.2.2 waiting"])
        self.assertEqual(self.alarms(), ["deleted_unread"])

    def test_a_structured_report_scores_its_study(self):
        config = self.config(DEVICES)
        self.start(Config=config)
        for n in range(1, 5):
            self.upload(f"1.2.{n}", accession(f"A{n}"))

        def report(uid, *tags):
            self.upload(uid, "(0008,0060) CS [SR]", *tags, kind=SR, series="1.5")

        report("1.2.1", *content(
            number("DCM:111012", 20), number("DCM:111012", 87.5),
            number("DCM:111012"), number("99AI:N", 3), number("DCM:1", 99)))
        self.assertEqual(self.scores("1.2.1"), {"bleed": 0.875, "nodule": 0.3})
        sure = content(number("DCM:111012", 100))
        report("1.3.2", *sequence("0040,a375", ["(0020,000d) UI [1.2.2]"]), *sure)
        report("1.3.3", accession("A3"), *sure)
        report("1.3.5", accession("A5"), *sure)
        self.until(self.alarms, ["unmatched_result"])
        self.upload("1.2.5", accession("A5"))
        for uid in ("1.2.2", "1.2.3", "1.2.5"):
            self.assertEqual(self.scores(uid), {"bleed": 1}, uid)
        report("1.2.4", *content(number("DCM:111012", 0),
                                 code("0040,a168", "DCM:111245")))
        samples = os.environ.get("ALPHAPOINT_PUBLIC_DATA", "") + "/hl7/*.dcm"
        for path in glob.glob(samples):  # None of these has a score.
            with open(path, "rb") as file:
                self.ok("POST", "/instances", file.read())
        self.assertEqual((self.scores("1.2.4"), self.alarms()), ({}, []))
        report("1.2.4", *content(number("99AI:N", 55)))
        self.assertEqual((self.scores("1.2.4"), self.alarms()),
                         ({}, ["report_unused"]))

        self.post("cases/1.2.1/score", device="bleed", score=0.1)
        self.kill()
        self.start(Config=config)
        self.assertEqual(self.scores("1.2.1"), {"bleed": 0.1, "nodule": 0.3})
        self.assertEqual(len(self.cases()), 5)

    def test_the_feed_joins_orders_to_images(self):
        port = orthanc.free_port()
        self.start(Mllp=f"127.0.0.1:{port}", Config=self.config(
            'levels { name: "emergency|E" weight: 8 }'
            'levels { name: "outpatient|O" weight: 1 }'))
        link = self.enterContext(socket.create_connection(("127.0.0.1", port)))
        link.settimeout(40)

        def send(kind, *segments):
            now = datetime.datetime.now().astimezone()
            self.images += 1
            header = (f"MSH|^~\\&|RIS|H|ALPHAPOINT|H|{now:%Y%m%d%H%M%S%z}||"
                      f"{kind}|{self.images}|P|2.5")
            text = "\r".join((header, "PID|||P1||Madeup^Patient", *segments))
            link.sendall(b"\x0b" + text.encode() + b"\r\x1c\r")
            answer = b""
            while not answer.endswith(b"\x1c\r"):
                answer += link.recv(4096) or self.fail("no acknowledgement")
            self.assertIn(b"MSA|AA|", answer)

        def order(name, *more, control="NW"):
            send("ORM^O01", "PV1||E", f"ORC|{control}||||CM||^^^^^S",
                 f"OBR|1||{name}|CT^CT head", *more)

        order("A1")  # Before its images.
        self.assertEqual(self.column("id"), {})
        for uid, name in (("1.2.1", "A1"), ("1.2.2", "A2"), ("1.2.3", "")):
            self.upload(uid, accession(name))
        self.assertEqual(self.column("stat"),
                         {"1.2.1": True, "1.2.2": False, "1.2.3": False})
        order("A2")
        order("A3", "ZDS|1.2.3")
        self.assertEqual(
            [(case["id"], case["stat"], case["level"]) for case in self.cases()],
            [(f"1.2.{n}", True, "emergency") for n in (1, 2, 3)])
        order("A2", control="CA")
        send("ORU^R01", "OBR|1||A1|CT" + "|" * 21 + "F")
        self.assertEqual(self.states(), ["1.2.3 waiting"])
        self.assertEqual(self.case("A1")["ended"]["what"], "closed")
        self.assertTrue([name for name in self.metrics() if "hl7" in name])
        self.assertNotIn("Madeup", self.log())
