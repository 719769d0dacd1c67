"""Small made-up exports, each of a kind that people really bring."""

import re
import shlex
import shutil
import subprocess

from tests.cli.program import PROGRAM, ProgramTest

EVENTS = ("--columns=case_id=accession,event=status,time=timestamp,"
          "reader=user",
          "--events=arrival=Completed,read_start=Dictating,read_end=Final")


class ExportTest(ProgramTest):
    def setUp(self):
        super().setUp()
        shutil.copytree("tests/faults/files", self.folder, dirs_exist_ok=True)

    def urgent_mean(self, policy, *words):
        result = self.policies(*words, f"--policy={policy}")[policy]
        return result["classes"][0]["mean_turnaround"]

    def change(self, policy, *words):
        """The percentage by which `policy` differs from fifo."""
        result = self.policies(*words, f"--policy=fifo,{policy}")[policy]
        return round(100 * (result["versus_baseline"]["ratio"] - 1), 1)

    def says(self, *words):
        return self.call(*words).stderr


class FaultsTest(ExportTest):
    def test_a_list_of_alerts(self):
        for words in (["blank_flag.csv"],
                      ["alerts_log.csv", "--join=alerts_ai.csv"]):
            self.assertEqual(self.json("inspect", *words)["specificity"], 0.75)
            self.assertIn("not flagged", self.says("inspect", *words))
        self.assertEqual(self.change("priority", "blank_flag.csv"), -31.2)

    def test_a_list_of_findings(self):
        log = self.json("inspect", "truth_list.csv",
                        "--urgent_values=Pneumothorax")
        self.assertEqual(log["urgent"], 2)

    def test_an_empty_truth(self):
        words = ("inspect", "blank_truth.csv", "--urgent_values=Bleed",
                 "--columns=urgent=Critical Finding")
        error = self.call(*words, status=1).stderr
        self.assertIn("--blank_urgent=no", error)
        self.assertNotIn("--skip_bad_rows", error)
        log = self.json(*words, "--blank_urgent=no")
        self.assertEqual((log["urgent"], log["cases"]), (1, 4))
        self.assertIn("mix of classes", self.says(*words, "--skip_bad_rows"))

    def test_a_placeholder(self):
        self.refused(1, 'line 5, column "arrival": "1970-01-01 00:00:00" is a '
                     "placeholder", "replay", "placeholder_date.csv")

    def test_a_report_signed_before_the_exam_was_complete(self):
        log = "signed_before_complete.csv"
        self.assertEqual(self.urgent_mean("recorded", log), 17.5)
        self.assertIn("1 row (row 4)", self.says("inspect", log))

    def test_exams_that_share_a_report(self):
        words = ("multi_accession.csv", "--group_by=report_id")
        self.assertEqual(self.json("inspect", *words)["cases"], 2)
        self.assertEqual(self.urgent_mean("fifo", *words), 15)
        self.assertRegex(self.says("replay", words[0]),
                         "warning: .*--group_by=report_id")

    def test_an_addendum(self):
        self.assertEqual(self.urgent_mean(
            "recorded", "addendum.csv", "--group_by=case_id"), 12)

    def test_a_preliminary_report(self):
        words = ("preliminary.csv", "--columns=read_end=Preliminary|Final")
        self.assertEqual(self.urgent_mean("recorded", *words), 17)
        log = self.json("inspect", *words, "--where=Status=Emergency")
        self.assertEqual(log["cases"], 2)

    def test_a_row_for_each_status(self):
        words = ("event_log.csv", *EVENTS)
        self.assertEqual(self.json("inspect", *words)["cases"], 3)
        self.assertEqual(self.urgent_mean("recorded", *words), 25)

    def test_scores_out_of_100(self):
        self.refused(1, "--score_scale=100", "replay", "score_100.csv")

    def test_a_serial_date_in_a_roster(self):
        # The shift starts at 08:10, ten minutes after the first arrival.
        self.assertEqual(
            self.finishes("recorded_baseline.csv", "--policy=fifo",
                          "--roster=roster_serial.csv"), [20, 40])

    def test_no_starts(self):
        self.assertEqual(self.urgent_mean("recorded", "no_start.csv"), 25)
        self.assertEqual(self.urgent_mean(
            "priority", "no_start.csv", "--read_minutes=8"), 17)

    def test_no_truth_or_no_ai(self):
        rates = ("--sensitivity=0.9", "--specificity=0.9")
        for log, drawn, more in (
                ("no_truth.csv", "truth", ["--prevalence=0.3"]),
                ("no_ai.csv", "prediction", [])):
            self.assertEqual(self.json("inspect", log)["cases"], 3)
            self.assertEqual(
                self.json("replay", log, *rates, *more)["drawn"], [drawn])

    def test_no_gain_where_no_choice_arose(self):
        words = ("recorded_baseline.csv", "--policy=recorded,fifo,beta")
        for result in self.policies(*words).values():
            self.assertEqual(result["versus_baseline"]["ratio"], 1)
        simulated = self.json("replay", *words, "--readers=1")
        self.assertEqual(simulated["judged_against"], "fifo")
        self.assertNotIn("22.8", simulated["finding"])

    def test_a_procedure_does_not_give_away_its_read_time(self):
        self.assertEqual(
            self.change("gittins", "procedure_leak.csv", "--batch"), -25.8)

    def test_class_scores_count_as_shares_of_their_sum(self):
        log = self.write(
            "log.csv", "arrival,read_minutes,class,score_a,score_b,score_c",
            "0,5,a,0.3,0.1,0.1", "0,5,b,0.6,0.9,0.9", "9,5,c,0.1,0.1,0.1")
        classes = "--classes=a:20,b:5,c:1"
        self.assertEqual(self.json("inspect", log, classes)["sensitivity"], 1)
        self.assertIn("sensitivity 100.0% and specificity 100.0%",
                      self.call("replay", log, classes).stdout)

    def test_flags_among_three_classes(self):
        log = self.write("log.csv", "arrival,read_minutes,class,flagged",
                         "0,5,c,0", "1,5,b,0", "2,5,a,1")
        self.assertEqual(
            self.urgent_mean("priority", log, "--classes=a:20,b:5,c:1"), 8)

    def test_columns_that_happen_to_be_called_section_and_level(self):
        header = "arrival,read_minutes,score,urgent"
        rows = [f"{i},3,0.{i % 7},{int(i % 5 == 0)}" for i in range(100)]
        plain = self.write("plain.csv", header, *rows)
        wide = self.write("wide.csv", f"{header},section,level",
                          *(f"{row},s{row[:2].strip(',')},L4" for row in rows))
        self.assertEqual(self.policies(wide), self.policies(plain))


class AdviceTest(ExportTest):
    """A user who knows nothing but which finding is urgent."""

    def follow(self, *words, finding=None):
        """`words`, with the first advice of each run until there is none."""
        words = list(words)
        for _ in range(5):
            done = subprocess.run([PROGRAM, "inspect", *words], text=True,
                                  cwd=self.folder, capture_output=True)
            advice = done.stderr.replace("_values=A,B", f"_values={finding}")
            guess = re.search("then add it: (.*)", advice)
            flags = shlex.split(guess[1]) if guess else re.findall(
                r"--(?:urgent_values|blank_urgent|score_scale|group_by)=\w+|"
                r"--skip_bad_rows", advice)[:1]
            if not flags:
                self.assertEqual(done.returncode, 0, done.stderr)
                return words
            words += flags
        self.fail(f"the advice has no end: {words}")

    def test_it_leads_to_the_right_description(self):
        for words, finding, key, value in (
                (["blank_flag.csv"], None, "specificity", 0.75),
                (["alerts_log.csv", "--join=alerts_ai.csv"], None,
                 "specificity", 0.75),
                (["wait_column.csv"], None, "mean_read_minutes", 5),
                (["truth_list.csv"], "Pneumothorax", "urgent", 2),
                (["blank_truth.csv"], "Bleed", "prevalence", 0.25),
                (["placeholder_date.csv"], None, "span_minutes", 5),
                (["score_100.csv"], None, "flagged", 1),
                (["no_truth.csv"], None, "cases", 3),
                (["no_ai.csv"], None, "cases", 3)):
            with self.subTest(words[0]):
                words = self.follow(*words, finding=finding)
                self.assertEqual(self.json("inspect", *words)[key], value)

    def test_it_leads_to_the_right_turnaround(self):
        for log, mean in (("signed_before_complete.csv", 17.5),
                          ("multi_accession.csv", 15), ("addendum.csv", 12),
                          ("preliminary.csv", 17), ("event_log.csv", 25),
                          ("no_start.csv", 25), ("recorded_baseline.csv", 13)):
            with self.subTest(log):
                self.assertEqual(
                    self.urgent_mean("recorded", *self.follow(log)), mean)

    def test_replay_names_the_rates_that_it_needs(self):
        for log in ("no_truth.csv", "no_ai.csv"):
            error = self.call("replay", log, status=1).stderr
            rates = set(re.findall(
                "--(?:prevalence|sensitivity|specificity)", error))
            self.call("replay", log, *(f"{rate}=0.7" for rate in rates))

    def test_a_configuration_holds_every_flag(self):
        config = self.write(
            "monthly.textproto", 'where: "accession!=A3" group_by: "case_id"',
            'since: "2024-03-01" until: "2024-04-01" blank_urgent: "no"',
            *('%s: "%s"' % tuple(flag[2:].split("=", 1)) for flag in EVENTS))
        log = self.json("inspect", "event_log.csv", f"--config={config}")
        self.assertEqual(log["cases"], 2)
