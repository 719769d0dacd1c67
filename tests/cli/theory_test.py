"""`theory`, against the paper's formulas and known values."""

from math import sqrt

from tests.cli.program import ProgramTest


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

    def test_a_department_gets_the_reason_and_no_figure(self):
        for reason, line in (
            ("order levels", 'levels { name: "ed" weight: 8 }'),
            ("several devices", 'devices { name: "bleed" }'),
            ("sections", 'sections: "neuro,body"'),
            ("a roster or recorded turns", 'roster: "turns"'),
            ("advice that is not always followed", "follow: 0.5"),
        ):
            config = "--config=" + self.write("c", line)
            for words in (["theory"], ["sweep", "--vary=alpha=0.2:0.4:0.2"]):
                self.refused(2, "no formula applies to " + reason, *words,
                             config, "--load=0.8")


class LowerBound(ProgramTest):
    def test_one_fast_reader_meets_it_on_a_batch(self):
        log = self.write("log.csv", "read_minutes,flagged,urgent,level",
                         "6,1,1,op", "6,0,0,ed", "6,0,0,op")
        answer = self.json(
            "replay", log, "--batch", "--levels=ed:8,op:1", "--policy=priority",
            "--sensitivity=1", "--specificity=1",
            "--roster=" + self.write("r.csv", "reader,speed", "A,2"))
        for cost in (answer["lower_bound"],
                     answer["policies"][0]["weighted_turnaround"]):
            self.assertAlmostEqual(cost, 20 * 3 + 8 * 6 + 1 * 9, places=4)

    def test_no_policy_beats_it_in_a_department(self):
        levels = "--levels=ed:8:30,op:1:120"
        for seed, load, speeds in ((1, 0.1, (3, 0.2)), (2, 0.9, (0.5, 1.5)),
                                   (3, 2, (1, 1)), (4, 0.5, (1.7, 1.7))):
            log = self.generate(
                "log.csv", levels, "--sections=a,b", "--readers=2",
                f"--seed={seed}", f"--load={load}", "--cases=300",
                "--read_distribution=exponential")
            roster = self.write("r.csv", "reader,sections,speed",
                                f"A,,{speeds[0]}", f"B,b,{speeds[1]}")
            answer = self.json("replay", log, levels, f"--roster={roster}",
                               "--policy=fifo,beta,interrupt,oracle-wsrpt")
            least = min(each["weighted_turnaround"]
                        for each in answer["policies"])
            self.assertTrue(least / 3 < answer["lower_bound"] <= least, seed)
