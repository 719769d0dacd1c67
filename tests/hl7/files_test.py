"""A file of HL7 messages as the LOG of each command."""

import gzip
import itertools
import os
import re
import unittest
from pathlib import Path

from serve.demo import made_up
from tests.cli.program import ProgramTest

PUBLIC = Path(os.environ.get("ALPHAPOINT_PUBLIC_DATA", "/nonexistent")) / "hl7"
START = 1_718_409_600


class FileTest(ProgramTest):
    def save(self, name, text, encoding="utf-8"):
        (self.folder / name).write_bytes(text.encode(encoding))
        return name

    def exported(self, *words):
        self.call("import", *words, "--output=log.trace")
        self.call("export", "log.trace", "--output=log.csv")
        return self.rows("log.csv")

    def said(self, *words):
        """All that `inspect` prints, with single spaces."""
        done = self.call("inspect", *words)
        return " ".join((done.stdout + done.stderr).split())


class MadeUpDayTest(FileTest):
    def setUp(self):
        super().setUp()
        self.exams = list(itertools.islice(made_up.exams(3, START, 120), 400))
        self.messages = [text for _, text in sorted(
            timed for exam in self.exams for timed in exam.messages)]
        self.day = self.save("day.hl7", "".join(self.messages))
        self.config = "--config=" + self.save("site.textproto", made_up.CONFIG)

    def test_the_turnarounds_are_the_true_ones(self):
        recorded = self.policies(self.day, self.config, "--policy=recorded")
        urgent = recorded["recorded"]["classes"][0]
        minutes = [(exam.reported - exam.completed) / 60 for exam in self.exams
                   if exam.urgent and not exam.cancelled]
        self.assertEqual(urgent["cases"], len(minutes))
        self.assertAlmostEqual(urgent["mean_turnaround"],
                               sum(minutes) / len(minutes), 4)

    def test_every_command_takes_it(self):
        self.assertIn("beta", self.policies(self.day, self.config))
        self.call("tune", self.day, self.config, "--output=tuned.textproto")
        tuned = (self.folder / "tuned.textproto").read_text()
        self.assertIn('hl7_sender: "BLEEDAI"', tuned)
        self.call("sweep", self.day, self.config, "--vary=alpha=0.2:0.6:0.4")
        self.call("replay", self.day, self.config, "--report=report.html")
        self.assertEqual(len(self.exported(self.day, self.config)),
                         sum(not exam.cancelled for exam in self.exams))
        for name in ("report.html", "log.trace", "log.csv", "tuned.textproto"):
            written = (self.folder / name).read_bytes()
            self.assertNotIn(made_up.PATIENT.encode(), written)

    def test_the_form_and_the_order_of_a_file_make_no_difference(self):
        wanted = self.exported(self.day, self.config)
        text = "".join(self.messages)
        (self.folder / "day.hl7.gz").write_bytes(gzip.compress(text.encode()))
        for names in (
                [self.save("lf", text.replace("\r", "\n"), "utf-8-sig")],
                [self.save("wide", text.replace("\r", "\r\n"), "utf-16")],
                [self.save("framed", "".join(
                    f"\x0b{each}\x1c\r" for each in reversed(self.messages)))],
                [self.save("batch", f"FHS|^~\\&\rBHS|^~\\&\r{text}BTS\rFTS|1")],
                [self.save("late.hl7", "".join(self.messages[500:])),
                 self.save("early.hl7", "".join(self.messages[:600]))],
                ["day.hl7.gz"]):
            with self.subTest(names):
                self.assertEqual(self.exported(*names, self.config), wanted)

    def test_inspect_proposes_a_mapping_that_works(self):
        said = self.said(self.day)
        self.assertIn("RIS ORM^O01 400 completed exam", said)
        self.assertRegex(said, r"LIS ORU\^R01 \d+ passed over: another service")
        self.assertRegex(said, r"accession OBR-18 [\d,]+")
        self.assertNotIn(made_up.PATIENT, said)
        proposed = set(re.findall(r"devices \{.*?\}", said))
        self.assertEqual(len(proposed), 2, said)
        config = self.save("proposed.textproto", "\n".join(proposed))
        ours = self.exported(self.day, f"--config={config}")
        wanted = self.exported(self.day, self.config)
        for got, want in (("bleedai_score", "bleed_score"),
                          ("chestai_flagged", "chest_flagged")):
            self.assertEqual([row[got] for row in ours],
                             [row[want] for row in wanted])

    def test_what_is_missing_is_named(self):
        ris = made_up.Sender("RIS")
        said = self.said(self.save("odd.hl7", "".join([
            ris.order("A", START), ris.report("A", START + 60),
            ris.order("B", START), ris.report("C", START), ris.order("", START)])))
        for words in ("no report is marked urgent", "complete but not reported",
                      "reported but never marked complete",
                      "(message 5) could not be fully understood: it has no "
                      "accession"):
            self.assertIn(words, said)
        self.refused(1, "no completed exam", "replay",
                     self.save("one.hl7", ris.order("A", START, "NW", "")))


@unittest.skipUnless(PUBLIC.is_dir(), "needs ALPHAPOINT_PUBLIC_DATA")
class PublicMessagesTest(FileTest):
    # By the start of the file's name: what it means, and where facts were found.
    READINGS = {
        "01": ("new order", "accession IPC-1", "study_uid IPC-3",
               "modality IPC-5 1 CT", "level PV1-2 1 E"),
        "03": ("new order", "accession OBR-18", "study_uid ZDS-1"),
        "04": ("closes nothing", "urgency OBX-8", "study_uid OBX[113014]-5"),
        "06": ("closes nothing", "accession OBR-18"),
        "07": ("passed over: no order and no result",),
        "08": ("new order", "accession ORC-3"),
        "10": ("passed over: an order for no exam",),
        "11": ("passed over: another service",),
        "12": ("change to an order", "priority OBR-27.6 1 R"),
        "13": ("new order", "accession OBR-2", "order_time ORC-9"),
        "14": ("0 HL7 messages", "BTS-1 claims 2"),
        "16": ("closes nothing", "accession OBR-3", "report_time MSH-7"),
        "18": ("cancellation", "accession OBR-3"),
        "23": ("new order", "priority ORC-7.6 1 S", "procedure OBR-4.5"),
        "24": ("change to an order",),
        "25": ("cancellation",),
        "26": ("change to an order", "order_status ORC-5 1 IP"),
        "28": ("new order", "accession OBR-3"),
        "30": ('hl7_sender: "Vendor INSIGHT CXR" hl7_code: "RAB0001" '
               "score_scale: 100",),
        "32": ("passed over: no order and no result",),
        "33": ('hl7_sender: "PythonApp" hl7_code: "RESULTSTAG" }',),
        "35": ('hl7_sender: "GLEAMER" hl7_code: "result-code" }',),
    }

    def path(self, number):
        return next(PUBLIC.glob(number + "_*"))

    def test_each_file_is_read_or_passed_over_and_counted(self):
        self.assertEqual(sorted(path.name[:2] for path in PUBLIC.glob("[0-9]*")),
                         sorted(self.READINGS))
        for number, wanted in self.READINGS.items():
            said = self.said(self.path(number))
            for words in wanted:
                self.assertIn(words, said, number)
            if number not in ("30", "33", "35"):
                self.assertNotIn("looks like an AI", said)

    def test_their_values_reach_a_log_once_the_exams_are_complete(self):
        config = self.save("site.textproto", """
            devices { name: "cxr" hl7_sender: "Vendor INSIGHT CXR"
                      hl7_code: "RAB0001" score_scale: 100 }
            devices { name: "text" hl7_sender: "PythonApp" hl7_code: "RESULTSTAG" }
            devices { name: "bone" hl7_sender: "GLEAMER" hl7_code: "result-code" }
            hl7 { senders { name: "MESA_RPT_MGR" reports: true }
                  senders { name: "WHI_Automation" reports: true } }""")
        ris = made_up.Sender("RIS")
        then = 1_500_000_000
        rest = [ris.order("AccessionNumber", then), ris.order("FON_0d70c6c8", then),
                ris.order("CXR", then, uid="2.25.97606619386020057921123852316852"
                          "071139")]
        rest += [ris.message("ORM", then, f"ORC|SC||{name}||CM\rOBR|1\r")
                 for name in ("A10000000777", "VAR0000001", "0897456", "1",
                              "1000000001", "MR\\S\\20061213-0007")]
        rest += [ris.report(name, 1_800_000_000) for name in (
            "CXR", "A10000000777", "VAR0000001", "0897456", "1", "1000000001",
            "MR^20061213-0007")]
        rows = {row["case_id"]: row for row in self.exported(
            *sorted(PUBLIC.glob("[0-9]*")), self.save("rest.hl7", "".join(rest)),
            f"--config={config}")}
        self.assertEqual(len(rows), 9)
        self.assertAlmostEqual(float(rows["CXR"]["cxr_score"]), 0.5082)
        self.assertEqual(float(rows["A10000000777"]["text_score"]), 0)
        self.assertEqual(rows["VAR0000001"]["bone_flagged"], "1")
        # No AI's result has closed its case.
        self.assertEqual({rows[name]["read_end"][:4] for name in (
            "CXR", "A10000000777", "VAR0000001")}, {"2027"})
        self.assertEqual(rows["AccessionNumber"]["urgent"], "1")
        self.assertEqual(rows["AccessionNumber"]["reader"], "VerifyingObserverFN")
        self.assertEqual(rows["FON_0d70c6c8"]["urgent"], "0")
        self.assertEqual(rows["0897456"]["procedure"], "CT cérébral")
        self.assertEqual(rows["1000000001"]["procedure"], "my-description-ä-ö-ß")
        self.assertEqual(rows["MR^20061213-0007"]["procedure"], "Shephard")
        self.assertEqual(rows["1"]["stat"], "1")


class ManualTest(FileTest):
    def test_its_defaults_are_the_programs(self):
        listed = re.findall(r"^\| `(\w+)` \| (?:`(\S+)` )?\|",
                            Path("docs/hl7.md").read_text(), re.M)
        source = re.sub(r'"\s+"', "", Path("hl7/mapping.cc").read_text())
        self.assertEqual(
            listed, re.findall(r'\{"(\w+)", &Dialect::\w+,\s+"(\S*)"\}', source))

    def test_its_configurations_are_accepted(self):
        day = self.save("day.hl7", made_up.Sender("RIS").order("A", START))
        text = Path("docs/hl7.md").read_text() + Path("docs/serve.md").read_text()
        examples = re.findall(r"```textproto\n(.*?)```", text, re.S)
        self.assertGreater(len(examples), 3)
        for example in examples:
            self.assertIn("1 HL7 message", self.said(
                day, "--config=" + self.save("site.textproto", example)))
