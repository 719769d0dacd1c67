"""`sweep`, over the closed forms, a log and generated logs."""

import csv
import io
import json
import os

from tests.cli.program import EXAMPLES, ProgramTest

DEPARTMENT = EXAMPLES / "department.csv"


class Sweep(ProgramTest):
    def test_the_papers_first_figure(self):
        points = {point["values"]["epsilon"]: point["cost_ratio"] for point in
                  self.json("sweep", "--vary=epsilon=0:0.5:0.1")["points"]}
        self.assertEqual(list(points), [0, 0.1, 0.2, 0.3, 0.4, 0.5])
        for policy, ratios in {
            "priority": [1, 1.27391, 1.54782, 1.82173, 2.36955],
            "preemptive": [1.25949, 1.37482, 1.49015, 1.60548, 1.83615],
            "hybrid": [1, 1.20514, 1.43134, 1.67858, 2.2362],
        }.items():
            self.assertEqual([round(points[epsilon][policy], 5) for epsilon
                              in (0, 0.1, 0.2, 0.3, 0.5)], ratios)

    def test_each_point_is_the_replay_of_its_flags(self):
        log = EXAMPLES / "department.csv"
        grid = "--vary=alpha=0.2:0.6:0.4,readers=2:3:1"
        points = self.json("sweep", log, grid)["points"]
        self.assertEqual(len(points), 4)
        self.assertEqual(
            points[2]["policies"],
            self.json("replay", log, "--alpha=0.6", "--readers=2")["policies"])
        rows = list(csv.DictReader(io.StringIO(
            self.call("sweep", log, grid, "--format=csv").stdout)))
        self.assertEqual((len(rows), float(rows[8]["alpha"])), (16, 0.6))

    def test_epsilon_on_a_log_draws_new_flags(self):
        points = self.json("sweep", EXAMPLES / "department.csv", "--readers=2",
                           "--vary=epsilon=0:0.5:0.5",
                           "--policy=beta,oracle-beta")["points"]
        ratios = [p["policies"][1]["versus_baseline"]["ratio"] for p in points]
        self.assertEqual(ratios[0], 1)
        self.assertLess(ratios[1], 0.9)

    def test_results_do_not_depend_on_the_cores(self):
        words = ["sweep", "--generate", "--cases=5000", "--look_accuracy=0.9",
                 "--vary=load=0.5:0.9:0.1", "--format=json"]
        one = {min(os.sched_getaffinity(0))}
        self.assertEqual(
            self.call(*words).stdout,
            self.call(*words,
                      preexec_fn=lambda: os.sched_setaffinity(0, one)).stdout)

    def test_a_warning_of_many_points_is_given_once(self):
        said = self.call("sweep", "--policy=fifo", "--load=2",
                         "--vary=alpha=0.1:0.9:0.1").stderr
        self.assertEqual(said.count("overloaded"), 1)
        self.assertIn("at alpha=0.1 and 8 other points", said)

    def test_wrong_grids(self):
        log = EXAMPLES / "nine_cases.csv"
        for message, *words in (
            ("FROM:TO:STEP", "--vary=alpha"),
            ("STEP must", "--vary=alpha=0.1:0.9:0"),
            ("STEP must", "--vary=alpha=0.9:0.1:0.1"),
            ("the limit", "--vary=cases=1:200:1,urgent_weight=2:200:1"),
            ("did you mean alpha", "--vary=alpah=0.1:0.2:0.1"),
            ("at alpha=1:", "--vary=alpha=0.5:1:0.5"),
            ("whole number", "--vary=cases=1:2:0.5"),
            ("does not apply", log, "--vary=load=0.1:0.2:0.1"),
            ("does not apply", "--vary=max_wait=10:20:10"),
        ):
            self.refused(2, message, "sweep", *words)

    def costs(self, *words):
        """Each point's weighted turnarounds, by policy."""
        return [{each["policy"]: each["weighted_turnaround"]
                 for each in point["policies"]}
                for point in self.json("sweep", *words)["points"]]

    def test_a_setting_with_no_effect_is_noted(self):
        log = [DEPARTMENT, "--readers=2"]
        for note, *words in (
            ("varying sensitivity has no effect: the log has scores", *log,
             "--vary=sensitivity=0.7:0.9:0.1"),
            ("varying alpha has no effect", *log, "--policy=fifo,priority",
             "--vary=alpha=0.2:0.4:0.2,urgent_weight=5:10:5"),
            ("varying seed has no effect", *log, "--vary=seed=1:2:1"),
            ("--specificity has no effect", *log, "--specificity=0.8",
             "--vary=alpha=0.2:0.4:0.2"),
            ("--alpha has no effect: --vary", "--alpha=0.3",
             "--vary=alpha=0.2:0.4:0.2"),
            ("varying read_sigma has no effect", "--generate", "--load=0.8",
             "--vary=read_sigma=0.5:1:0.5"),
            ("varying cases has no effect", "--load=0.8",
             "--vary=cases=10:20:10"),
        ):
            said = self.call("sweep", *words).stderr
            self.assertIn(note, said)
            self.assertEqual(said.count("has no effect"), 1, said)
        said = self.call("sweep", "--generate", "--load=0.8",
                         "--vary=sensitivity=0.7:0.9:0.2,seed=1:2:1").stderr
        self.assertNotIn("has no effect", said)

    def test_a_roster_may_be_a_pipe(self):
        roster = "reader,speed\nA,1\nB,1.5\n"
        words = ["sweep", DEPARTMENT, "--vary=alpha=0.2:0.6:0.2",
                 "--format=json"]
        piped = self.call(*words, "--roster=/dev/stdin", input=roster)
        filed = self.call(*words, "--roster=" + self.write("r.csv", roster))
        self.assertEqual(piped.stdout, filed.stdout)
        self.assertEqual(json.loads(piped.stdout)["points"][2]["readers"], 2)

    def test_following_runs_from_fifo_to_the_policy(self):
        words = [DEPARTMENT, "--readers=2", "--policy=fifo,beta"]
        never, half, always = self.costs(*words, "--vary=follow=0:1:0.5")
        self.assertEqual(never["beta"], never["fifo"])
        self.assertEqual(always["beta"],
                         self.policies(*words)["beta"]["weighted_turnaround"])
        self.assertTrue(always["beta"] < half["beta"] < never["beta"])

    def test_turns_unless_readers_are_varied(self):
        log = self.write(
            "log.csv", "arrival,read_start,read_end,reader,flagged,urgent",
            *(f"2024-03-13 {hour:02}:{times},A,{urgent},{urgent}"
              .replace(";", f",2024-03-13 {hour:02}:")
              for hour in range(8, 18)
              for times, urgent in (("00;10;20", 0), ("05;25;35", 1))))
        words = ["sweep", log, "--policy=fifo,priority"]
        [point] = self.json(*words, "--vary=urgent_weight=2:2:1")["points"]
        self.assertEqual(point["readers_model"], "turns")
        self.assertEqual([each["weighted_turnaround"]
                          for each in point["policies"]], [800, 650])
        for point in self.json(*words, "--vary=readers=1:2:1")["points"]:
            self.assertEqual(point["readers_model"], "simulated")

    def test_a_department_is_the_replay_of_its_flags(self):
        flags = ["--levels=ed:8:60,op:1:720", "--devices=bleed,clot"]
        log = self.generate("log.csv", *flags, "--sections=neuro,body",
                            "--load=0.8", "--readers=2")
        flags.append("--roster=" + self.write(
            "r.csv", "reader,sections,speed", "A,neuro,0.8", "B,,1.3"))
        [_, point] = self.json("sweep", log, *flags,
                               "--vary=alpha=0.2:0.6:0.4")["points"]
        self.assertEqual(
            point["policies"],
            self.json("replay", log, *flags, "--alpha=0.6")["policies"])
        self.assertEqual(len(point["policies"][0]["sections"]), 2)
        # One AI of this quality takes the place of both devices.
        sure, blind = self.costs(log, *flags, "--vary=epsilon=0:0.5:0.5")
        self.assertLess(sure["priority"], 0.9 * blind["priority"])

    def test_an_ai_that_the_log_never_had(self):
        log = self.write("log.csv", "arrival_minutes,read_minutes", *(
            f"{k // 10 * 100},9" for k in range(2000)))
        words = [log, "--prevalence=0.1", "--policy=fifo,priority",
                 "--vary=epsilon=0:0.5:0.5"]
        sure, blind = self.costs(*words)
        self.assertLess(sure["priority"], 0.6 * sure["fifo"])
        self.assert_near(blind["priority"], blind["fifo"], 0.1)
        self.assertIn("made-up data", self.call("sweep", *words).stdout)
