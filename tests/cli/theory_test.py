"""`theory` and `sweep`, against the paper's formulas and known values."""

import csv
import io
import os
from math import sqrt

from tests.cli.program import EXAMPLES, ProgramTest


class Theory(ProgramTest):
    def test_five_cases(self):
        answer = self.json("theory", "--cases=5", "--specificity=0.8")
        self.assertEqual(answer["regime"], "hybrid")
        for key, value in (("beta", 2 / 57), ("p_flagged", 1 / 3),
                           ("p_unflagged", 1 / 73), ("arrivals_bound", 10 / 7)):
            self.assertAlmostEqual(answer[key], value)
        for policy, cost in (("optimum", 26.4), ("priority", 31.53),
                             ("preemptive", 31.8), ("hybrid", 29.8776),
                             ("beta", 29.8776)):
            self.assertAlmostEqual(answer["expected_cost"][policy], cost)

    def test_given_the_number_of_urgent_cases(self):
        costs = self.json("theory", "--cases=5", "--urgent_cases=2",
                          "--specificity=0.8")["expected_cost"]
        self.assertAlmostEqual(costs["optimum"], 19 * 3 + 15)
        self.assertAlmostEqual(costs["priority"], 72 + 19 * 0.3 * 6 / 2)
        self.assertAlmostEqual(costs["preemptive"], 72 + 0.4 * (20 * 0.9 + 3))

    def test_competitive_ratios_are_the_papers(self):
        for a, w, e0, e1 in ((0.4, 20, 0.1, 0.2), (0.7, 100, 0.3, 0.05),
                             (0.2, 5, 0.1, 0.1), (0.4, 20, 0, 0)):
            answer = self.json("theory", f"--alpha={a}", f"--urgent_weight={w}",
                               f"--sensitivity={1 - e0}",
                               f"--specificity={1 - e1}")
            e, k = (e0 + e1) / 2, w / (w - 1)
            lam = e0 * (1 + e1) + a * k * e1 * (1 - e0) - a * e1**2 / (w - 1)
            for policy, ratio in {
                "priority": 1 + e * (sqrt(w) - 1),
                "preemptive": 1 + a if e <= 1 / w else 1 + a / 2 * k * (
                    1 - 2 * e + sqrt(1 - 4 * e + 4 * e * e * w)),
                "hybrid": 1 + (a * e1**2 - lam + sqrt(
                    w * lam**2 + k * (a * e1**2)**2)) / 2,
            }.items():
                self.assertAlmostEqual(answer["competitive_ratio"][policy],
                                       ratio)
            if e > 0:
                self.assertAlmostEqual(answer["worst_urgent_share"]["priority"],
                                       (sqrt(w) - 1) / (w - 1))

    def test_the_hybrid_ratio_grows_linearly(self):
        for epsilon, excess in ((0.001, 0.00247), (0.01, 0.0248),
                                (0.1, 0.2584)):
            ratios = self.json("theory", f"--epsilon={epsilon}")
            self.assert_near(ratios["competitive_ratio"]["hybrid"] - 1, excess,
                             0.003)

    def test_read_times_that_differ_by_class(self):
        answer = self.json("theory", "--load=0.8", "--urgent_read_minutes=20",
                           "--read_distribution=exponential")
        self.assertNotIn("expected_cost", answer)
        self.assertAlmostEqual(answer["mean_wait"]["fifo"]["urgent"], 520 / 11)

    def test_it_says_where_no_formula_applies(self):
        for flags in (["--load=0.8", "--readers=2"], ["--load=1"]):
            answer = self.json("theory", *flags)
            self.assertIsNone(answer["mean_wait"]["fifo"]["urgent"])
            self.assertRegex(self.call("theory", *flags).stdout,
                             "No formula for the waits|no mean wait")
        self.refused(2, "no formula", "theory", "--alpha=0.2,0.5")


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
