"""Ordinary slips that would give a true but misleading figure."""

import csv
import random

from tests.cli.program import EXAMPLES, ProgramTest

HOSPITAL = EXAMPLES / "hospital.csv"
TUNE = ("--output=tuned.textproto", "--policy=fifo,priority")


class Tuning(ProgramTest):
    def tuned(self):
        return (self.folder / "tuned.textproto").read_text()

    def comments(self):
        return self.tuned().replace("\n# ", " ")

    def test_a_gain_that_the_department_already_has_is_named(self):
        self.generate("made.csv", "--cases=4000", "--load=0.85", "--auc=0.9")
        cases = {row["case_id"]: row for row in self.rows("made.csv")}
        lines = ["arrival_minutes,read_start,read_end,reader,score,urgent"]
        for row in self.schedule("made.csv", "--policy=priority"):
            case, end = cases[row["case_id"]], float(row["finish_minutes"])
            lines.append(f"{float(case['arrival_minutes'])},{end - 10},{end},ann,"
                         f"{case['score']},{case['urgent']}")
        log = self.write("triaged.csv", *lines)
        words = "Against the order that the readers really took, it is "
        self.assertRegex(self.json("replay", log, TUNE[1])["finding"],
                         words + r"(the same|0\.\d+%)")
        self.call("tune", log, *TUNE)
        self.assertIn(words, self.comments())
        self.assertNotIn(words, self.json("replay", HOSPITAL, TUNE[1])["finding"])

    def test_kept_rates_that_the_log_contradicts_are_warned_of(self):
        log = self.generate("log.csv", "--cases=4000", "--load=0.8")
        self.write("old.textproto", "sensitivity: 0.6", "specificity: 0.9")
        said = self.call("tune", log, "--config=old.textproto", *TUNE).stderr
        self.assertIn("the sensitivity that was given, 60.0%, is kept", said)
        self.assertNotIn("the specificity that was given", said)
        self.assertIn("Warning: the sensitivity", self.comments())

    def test_no_limit_is_added_where_it_could_cancel_triage(self):
        levels = "--levels=ED:8:60,OP:1:720"
        for made, flags, wanted in ((["--load=0.8"], [], True), ([], [], False),
                                    (["--load=1.5"], [], False),
                                    (["--load=0.8", levels], [levels], False)):
            self.call("tune", self.generate("log.csv", *made), *flags, *TUNE)
            self.assertEqual("\nmax_wait:" in self.tuned(), wanted, made)

    def test_a_period_that_comes_from_the_file_is_named(self):
        self.call("tune", HOSPITAL, "--until=2025-01-20", *TUNE)
        replay = ("replay", HOSPITAL, "--config=tuned.textproto")
        words = "the configuration sets until to 2025-01-20"
        self.assertIn(words, self.call(*replay).stderr)
        self.assertNotIn(words, self.call(*replay, "--until=2026-01-01").stderr)


class Readers(ProgramTest):
    def test_a_generated_load_is_that_on_the_roster(self):
        self.write("roster.csv", "reader,speed", "a,1", "b,2", "c,0.5")
        points = self.json("sweep", "--policy=fifo", "--cases=3000",
                           "--roster=roster.csv", "--vary=load=0.5:0.9:0.4")["points"]
        for point, load in zip(points, (0.5, 0.9), strict=True):
            self.assert_near(point["load"], load, 0.01)

    def test_a_roster_loses_no_column_in_silence(self):
        self.write("roster.csv", "reader,day,start,end,Subspecialty,speed",
                   "a,daily,00:00,00:00,neuro,100")
        said = self.call("replay", HOSPITAL, "--roster=roster.csv").stderr
        self.assertIn('column "Subspecialty" is not used', said)
        self.assertIn("every speed is 10 or more", said)

    def test_a_growing_backlog_is_not_told_to_take_a_limit(self):
        said = self.call("replay", HOSPITAL, "--readers=1").stderr
        self.assertIn("overloaded", said)
        self.assertNotIn("--max_wait limits this", said)
        said = self.call("sweep", HOSPITAL, "--vary=readers=3:4:1").stderr
        self.assertNotIn("--roster=log", said)


class Exports(ProgramTest):
    def export(self, header, row):
        chance = random.Random(1)
        with open(self.folder / "log.csv", "w", newline="") as file:
            csv.writer(file).writerows(
                [header.split(",")] + [row(k, chance) for k in range(120)])
        return "log.csv"

    @staticmethod
    def time(k, minutes=0):
        return f"2025-01-{13 + k // 10} {8 + k % 10:02}:{minutes:02}"

    def test_ids_that_are_used_again_are_not_merged_unawares(self):
        log = self.export("case_id,arrival,read_minutes",
                          lambda k, _: [k % 40, self.time(k), 5])
        self.assertEqual(self.json("inspect", log)["proposals"], [])
        self.assertIn("arrive over a day apart in 80 rows",
                      self.call("inspect", log, "--group_by=case_id").stderr)

    def test_a_turnaround_does_not_pass_for_a_read(self):
        def row(k, chance):
            minutes = chance.randrange(5, 50)
            return [self.time(k), self.time(k, minutes), minutes]
        log = self.export("arrival,read_end,read_minutes", row)
        self.assertIn("equals the whole turnaround", self.call("inspect", log).stderr)
        self.assertNotIn("equals the whole", self.call(
            "inspect", log, "--columns=read_minutes=,read_seconds=").stderr)
        log = self.export("Completed,Minutes to Read", lambda k, c: row(k, c)[::2])
        self.assertNotIn("=Minutes to Read",
                         self.call("replay", log, status=1).stderr)

    def test_proposals_take_the_first_reader_and_no_patient(self):
        log = self.export(
            "ID,Completed,Prelim Time,Final Time,Resident,Attending Radiologist",
            lambda k, _: [f"Doe{k}, Jane", self.time(k), self.time(k, 9),
                          self.time(k, 50), "res", "att"])
        said = self.call("replay", log, status=1).stderr
        self.assertIn("reader=Resident|Attending Radiologist", said)
        self.assertNotIn("case_id=ID", said)

    def test_doubtful_truths_are_warned_of(self):
        log = self.export("arrival,read_minutes,flagged,urgent", lambda k, _: [
            self.time(k), 5, int(k % 3 == 0),
            ["PE", "Small PE", "", "PE", "Spear", ""][k % 6]])
        said = self.call("inspect", log, "--urgent_values=PE",
                         "--blank_urgent=no").stderr
        self.assertIn('were taken as routine: "Small PE" (20); add', said)
        self.assertIn("the AI flagged all 40 urgent cases", said)
