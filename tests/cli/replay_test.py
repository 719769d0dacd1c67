"""`replay` on logs small enough to schedule by hand."""

import csv
import io
import random

from tests.cli.program import EXAMPLES, ProgramTest

NINE = EXAMPLES / "nine_cases.csv"
HEADER = "case_id,arrival_minutes,read_minutes,score,urgent"


class NineCases(ProgramTest):
    def test_finishes_and_costs(self):
        for policy, finishes, cost in [
            ("priority", [10, 20, 30, 40, 50, 60, 70, 80, 90], 3490),
            ("preemptive", [10, 72, 24, 34, 78, 84, 90, 56, 66], 2870),
            ("beta", [10, 50, 24, 34, 44, 60, 70, 80, 90], 3274),
            ("gittins", [10, 50, 24, 34, 44, 60, 70, 80, 90], 3274),
            ("oracle-wsrpt", [10, 50, 20, 30, 60, 70, 80, 40, 90], 2350),
        ]:
            with self.subTest(policy):
                flag = f"--policy={policy}"
                self.assertEqual(self.finishes(NINE, flag), finishes)
                result = self.policies(NINE, flag)[policy]
                self.assertEqual(result["weighted_turnaround"], cost)

    def test_json(self):
        answer = self.json("replay", NINE, "--policy=priority,beta")
        self.assertEqual((answer["cases"], answer["readers"]), (9, 1))
        self.assertAlmostEqual(answer["beta"], 2 / 57)
        self.assertEqual(answer["lower_bound"], 2350)
        self.assertIsNone(answer["winner"])
        beta = answer["policies"][1]
        self.assertEqual(beta["set_asides"], 1)
        self.assertEqual(beta["versus_baseline"],
                         {"ratio": 3274 / 3490, "low": None, "high": None})
        keys = "cases mean_turnaround mean_wait p50 p90 p99 max".split()
        self.assertEqual([[c[key] for key in keys] for c in beta["classes"]],
                         [[4, 37, 27, 24, 80, 80, 80],
                          [5, 62.8, 52.8, 60, 90, 90, 90]])
        self.assertEqual(beta["missed_urgent"]["mean_turnaround"], 80)
        self.assertAlmostEqual(beta["set_asides_per_reader_hour"], 1 / 1.5)
        self.assertEqual(answer["headroom"]["with_true_scores"], 2350)

    def test_csv_has_a_row_for_each_policy(self):
        text = self.call("replay", NINE, "--policy=priority,beta",
                         "--format=csv").stdout
        self.assertEqual(
            [(row["policy"], float(row["urgent_mean_turnaround"]))
             for row in csv.DictReader(io.StringIO(text))],
            [("priority", 40), ("beta", 37)])

    def test_headroom_is_of_the_best_policy_wherever_it_is_listed(self):
        for order in ("fifo,priority,beta", "fifo,beta,priority"):
            headroom = self.json("replay", NINE, f"--policy={order}")["headroom"]
            self.assertEqual((headroom["policy"], headroom["with_true_scores"]),
                             ("beta", 2350))

    def test_classes_have_targets(self):
        beta = self.policies(NINE, "--classes=routine:1,urgent:20:30")["beta"]
        self.assertEqual([c["within_target"] for c in beta["classes"]],
                         [0.5, None])

    def test_waiting_limit_is_shown_beside_none(self):
        result = self.policies(NINE, "--max_wait=30")["beta"]
        self.assertEqual(result["without_max_wait"]["weighted_turnaround"],
                         3274)
        self.assertEqual(result["without_max_wait"]["missed_urgent"]["max"], 80)
        self.assertRegex(self.call("replay", NINE, "--max_wait=30",
                                   "--policy=preemptive").stdout,
                         r"missed by the AI +56\.0 +80\.0 +56\.0 +80\.0")
        # The false alarm is overdue at 34, and goes before the fifth case.
        self.assertEqual(self.finishes(NINE, "--policy=beta", "--max_wait=30"),
                         [10, 40, 24, 34, 50, 60, 70, 80, 90])


class SmallLogs(ProgramTest):
    def test_an_interrupted_case_keeps_its_place_and_its_work(self):
        for truth in (0, 1):  # The flag decides, whatever the log teaches.
            log = self.write(
                "log.csv", "arrival_minutes,read_minutes,flagged,urgent",
                "0,10,0,0", "1,10,0,0", f"2,3,1,{truth}")
            self.assertEqual(self.finishes(log, "--policy=interrupt"),
                             [13, 23, 5])

    def test_resumed_work_is_slower_once(self):
        log = self.write("log.csv", HEADER, "a,0,10,0,0", "b,2,1,1,1",
                         "c,5,1,1,1")
        self.assertEqual(
            self.finishes(log, "--policy=interrupt", "--resume_factor=1.5"),
            [2 + 8 * 1.5 + 2, 3, 6])

    def test_a_score_counts_only_once_it_has_come(self):
        for scored_at, finishes in ((10, [10, 30, 20]), (11, [10, 20, 30])):
            log = self.write("log.csv", HEADER + ",scored_at", "a,0,10,0.9,1,",
                             "b,0,10,0.5,0,", f"c,0,10,0.8,1,{scored_at}")
            self.assertEqual(
                self.finishes(log, "--policy=priority", "--prevalence=0.1"),
                finishes)

    def test_stat_goes_first_except_for_the_oracles(self):
        log = self.write("log.csv", HEADER + ",stat", "a,0,10,0.9,1,no",
                         "b,0,10,0,0,yes")
        self.assertEqual(self.finishes(log, "--policy=fifo,beta,oracle-beta"),
                         [20, 10, 20, 10, 10, 20])

    def test_a_posterior_raises_the_threshold(self):
        # At θ = 0.3 it is 0.035 + 0.4/0.6 × 20/19 × 0.3/0.7 = 0.3358.
        for score, finishes in ((0.33, [10, 20]), (0.34, [20, 14])):
            log = self.write("log.csv", HEADER + ",posterior",
                             "a,0,10,0.9,0,0.3", f"b,0,10,{score},1,1")
            self.assertEqual(self.finishes(log, "--policy=beta"), finishes)

    def test_a_case_may_have_its_own_alpha(self):
        log = self.write("log.csv", HEADER + ",alpha", "a,0,10,0.9,0,0.1",
                         "b,0,10,0.8,1,")
        self.assertEqual(self.finishes(log, "--policy=beta"), [20, 11])

    def test_procedures_give_expected_times_and_a_breakdown(self):
        log = self.write("log.csv", HEADER + ",procedure", "a,0,3,0,0,MR",
                         "b,0,27,0,0,MR", "c,0,4,0,0,XR")
        config = "--config=" + self.write(
            "c.textproto", 'procedures { name: "MR" expected_minutes: 15 }',
            'procedures { name: "XR" expected_minutes: 4 }')
        self.assertEqual(self.finishes(log, "--policy=gittins", config),
                         [7, 34, 4])
        found = self.policies(log, config)["gittins"]["procedures"]
        self.assertEqual([(each["procedure"],
                           each["classes"][1]["mean_turnaround"])
                          for each in found], [("MR", 20.5), ("XR", 4)])

    def test_one_case_leaves_figures_null(self):
        log = self.write("log.csv", HEADER, "a,7,0,0.5,0")
        answer = self.json("replay", log)
        self.assertIsNone(answer["load"])
        self.assertIsNone(answer["policies"][1]["versus_baseline"]["ratio"])
        self.assertIsNone(answer["policies"][0]["classes"][0]["max"])
        self.assertEqual(answer["policies"][0]["weighted_completion"], 7)
        self.assertNotIn("nan", self.call("replay", log).stdout)

    def test_a_numbered_class_does_not_read_as_a_count(self):
        log = self.write("log.csv", "read_minutes,class,predicted_class",
                         "4,1,1", "6,5,5")
        words = ["replay", log, "--batch", "--classes=1:9,5:1", "--policy=fifo"]
        self.assertIn("class 5 turnaround", self.call(*words).stdout)
        answer = self.json(*words)
        self.assertIn("class 5 cases take 10.0", answer["who_waits"])
        self.assertEqual(answer["policies"][0]["classes"][1]["name"], "5")

    def test_the_schedule_keeps_rows_and_ids(self):
        log = self.write("log.csv", HEADER, "=1+1,9,1,0,0", "0071,2,1,0,0")
        self.assertEqual(
            [list(row.values()) for row in self.schedule(log, "--policy=fifo")],
            [["fifo", "'=1+1", "1", "9", "10", "0"],
             ["fifo", "0071", "1", "2", "3", "0"]])

    def test_looks_depend_on_the_seed_and_the_case_alone(self):
        draw = random.Random(1)
        rows = [f"c{i},{i * 11},10,{draw.random()},{draw.randrange(2)}"
                for i in range(200)] + ["first,-1,90,0,0"]

        def cost(seed):
            log = self.write("log.csv", HEADER, *rows)
            return self.policies(log, "--look_accuracy=0.7", f"--seed={seed}",
                                 "--policy=beta")["beta"]["weighted_turnaround"]
        before = cost(1)
        draw.shuffle(rows)
        self.assertEqual(cost(1), before)
        self.assertNotEqual(cost(2), before)


class Rosters(ProgramTest):
    def test_a_reader_finishes_the_read_and_set_asides_start_over(self):
        log = self.write("log.csv", HEADER, "a,0,10,0.9,0", "b,0,10,0.8,1")
        roster = self.write("roster.csv", "reader,start,end", "early,0,5",
                            "late,60,120")
        rows = self.schedule(log, "--policy=beta", f"--roster={roster}")
        self.assertEqual([list(row.values())[2:] for row in rows],
                         [["2", "0", "70", "1"], ["1", "4", "14", "0"]])
        self.assertIsNone(
            self.json("replay", log, f"--roster={roster}")["lower_bound"])

    def test_a_log_that_cannot_be_finished_is_an_error(self):
        log = self.write("log.csv", HEADER, "a,0,10,0,0", "b,50,10,0,0")
        roster = self.write("roster.csv", "reader,start,end", "only,0,50")
        self.refused(1, "1 of 2 cases unread", "replay", log,
                     f"--roster={roster}")

    def test_weekly_shifts_leave_the_weekend_unread(self):
        log = self.write("log.csv", "arrival,read_minutes,score,urgent",
                         "2024-03-09 08:00,10,0,0")  # A Saturday.
        roster = self.write("roster.csv", "reader,day,start,end",
                            "one,Mon-Fri,09:00,17:00")
        self.assertEqual(
            self.finishes(log, "--policy=fifo", f"--roster={roster}"),
            [49 * 60 + 10])


class Recorded(ProgramTest):
    def setUp(self):
        super().setUp()
        self.log = self.write(
            "log.csv", "arrival,read_start,read_end,score,urgent,reader",
            "2024-03-04 08:00,2024-03-04 08:00,2024-03-04 08:10,0,0,one",
            "2024-03-04 08:01,2024-03-04 08:20,2024-03-04 08:30,0,0,one",
            "2024-03-04 08:02,2024-03-04 08:10,2024-03-04 08:20,0.9,1,one")

    def test_fidelity_finds_the_policy_that_was_followed(self):
        for flags in ([], ["--roster=log"]):
            answer = self.json("replay", self.log, *flags)
            self.assertEqual(answer["policies"][-1]["weighted_turnaround"],
                             10 + 29 + 20 * 18)
            self.assertEqual(answer["fidelity"]["policy"], "priority")
            self.assertEqual(answer["fidelity"]["mean_gap"], 0)

    def test_other_readers_than_the_logs_are_a_warning(self):
        self.assertIn("--readers is 3",
                      self.call("replay", self.log, "--readers=3").stderr)

    def test_it_needs_recorded_times(self):
        self.refused(1, "read_start", "replay", NINE, "--policy=recorded")


class Honesty(ProgramTest):
    def test_an_overloaded_log_replays_with_a_warning_and_no_interval(self):
        log = self.generate("log.trace", "--cases=20000", "--load=2.5")
        self.assertRegex(self.call("replay", log).stderr,
                         r"load is 2\.[45].*at least 3 readers")
        answer = self.json("replay", log)
        self.assertIsNone(answer["policies"][1]["versus_baseline"]["low"])
        self.assertIsNone(answer["winner"])
        self.assertIn("overloaded", answer["finding"])

    def test_so_does_a_policy_that_overloads_the_readers(self):
        log = self.generate("log.trace", "--cases=20000", "--load=0.9")
        answer = self.json("replay", log, "--resume_factor=2",
                           "--policy=fifo,priority,preemptive")
        self.assertEqual([each["versus_baseline"]["low"] is None
                          for each in answer["policies"]],
                         [False, False, True])
        self.assertIn("preemptive overloads", answer["warnings"][0])

    def test_a_short_log_names_no_winner(self):
        log = self.generate("log.trace", "--cases=500", "--load=0.8")
        answer = self.json("replay", log)
        self.assertIsNone(answer["winner"])
        self.assertIn("too short", answer["finding"])

    def test_a_winner_must_beat_every_rival(self):
        log = self.generate("log.trace", "--cases=50000", "--load=0.8")
        self.assertEqual(self.json("replay", log)["winner"], "beta")
        tied = self.json("replay", log, "--policy=fifo,beta,hybrid")
        self.assertIsNone(tied["winner"])
        self.assertIn("cannot tell it from hybrid", tied["finding"])
        self.assertEqual(
            self.json("replay", log, "--policy=beta,fifo")["winner"], "beta")

    def test_a_long_worst_case_points_to_the_waiting_limit(self):
        log = EXAMPLES / "department.csv"
        self.assertIn("--max_wait", self.call("replay", log,
                                              "--readers=2").stderr)
        self.assertNotIn("--max_wait", self.call(
            "replay", log, "--readers=2", "--max_wait=120").stderr)
