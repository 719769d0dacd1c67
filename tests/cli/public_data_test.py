"""Known answers on public data, which the project does not hold."""

import csv
import os
import unittest
from pathlib import Path

from tests.cli.program import ProgramTest

DATA = Path(os.environ.get("ALPHAPOINT_PUBLIC_DATA") or "/nonexistent")


@unittest.skipUnless(DATA.is_dir(), "ALPHAPOINT_PUBLIC_DATA names no folder")
class PublicData(ProgramTest):
    def test_chest_xray_queue_as_csv_and_as_a_trace(self):
        log = DATA / "chest_xray_queue.csv"
        found = self.policies(log, "--readers=5")
        for policy, figures in {
            "fifo": (530958.967, 11.8728, 79.75, 12.7610),
            "priority": (364987.033, 3.6389, 180.00, 13.3870),
            "preemptive": (515464.810, 3.1079, 51.28, 20.9790),
            "beta": (360784.493, 3.4702, 174.32, 13.3622),
        }.items():
            urgent, routine = found[policy]["classes"]
            self.assertEqual((round(found[policy]["weighted_turnaround"], 3),
                              round(urgent["mean_turnaround"], 4),
                              round(urgent["max"], 2),
                              round(routine["mean_turnaround"], 4)), figures)
        self.call("import", log, "--output=trace")
        self.assertEqual(self.json("replay", "trace", "--readers=5"),
                         self.json("replay", log, "--readers=5"))

    def test_ktas(self):
        log = DATA / "ktas_triage.csv"
        read = "read_minutes=KTAS duration_min"
        answer = self.json(
            "replay", log, "--batch", "--flagged_values=1,2",
            "--urgent_values=1,2",
            f"--columns=flagged=KTAS_RN,urgent=KTAS_expert,{read}")
        self.assertEqual(answer["assumptions"]["sensitivity"], 212 / 246)
        self.assertEqual(answer["assumptions"]["specificity"], 1001 / 1021)
        self.assertEqual([round(each["weighted_turnaround"], 3)
                          for each in answer["policies"]],
                         [21473494.94, 7825378.17, 8445808.364, 7503213.118])
        levels = self.policies(
            log, "--batch", "--classes=1:50,2:20,3:5,4:2,5:1",
            f"--columns=predicted_class=KTAS_RN,class=KTAS_expert,{read}")
        cases = [each["cases"] for each in levels["gittins"]["classes"]]
        self.assertEqual((len(cases), sum(cases[:2]), sum(cases)),
                         (5, 246, 1267))
        self.assertLess(levels["gittins"]["versus_baseline"]["ratio"], 0.5)

    def test_call_centre(self):
        found = self.policies(
            DATA / "call_centre.tsv", "--policy=recorded,fifo,priority",
            "--time_format=%y%m%d %H:%M:%S", "--flagged_values=2",
            "--urgent_values=2",
            "--columns=case_id=line+call_id,arrival=date+vru_entry,"
            "read_start=date+ser_start,read_end=date+ser_exit,"
            "flagged=priority,urgent=priority,reader=server,section=type")
        for policy, waits, cost in (("recorded", [70.0, 40.3], 798529),
                                    ("fifo", [78.2, 40.2], 806294),
                                    ("priority", [59.6, 48.2], 759503)):
            self.assertEqual([round(60 * each["mean_wait"], 1)
                              for each in found[policy]["classes"]], waits)
            # Calls that come in the same second may be taken in either order.
            self.assert_near(found[policy]["weighted_turnaround"], cost, 5e-4)
        urgent, routine = found["recorded"]["classes"]
        self.assertEqual((urgent["cases"], round(urgent["mean_turnaround"], 5),
                          round(routine["mean_turnaround"], 5)),
                         (8005, 4.58360, 3.48177))

    def test_aucs(self):
        for name, figures in (("chest_xray_scores.csv", (0.8776, 1089)),
                              ("head_ct_scores.csv", (0.9419, 205))):
            found = self.json("inspect", DATA / name)
            self.assertEqual((round(found["auc"], 4), found["urgent"]), figures)

    def test_qucad_by_formula_and_by_replay(self):
        with open(DATA / "qucad_waits.csv", newline="") as file:
            rows = list(csv.DictReader(file))
        self.assertTrue(rows)
        for row in rows:
            flags = [f"--{name}={row[name]}" for name in (
                "load", "readers", "prevalence", "sensitivity", "specificity",
                "read_minutes")] + ["--read_distribution=exponential"]
            exact = self.json("theory", *flags)["mean_wait"]
            log = self.generate("log.trace", "--cases=4000000", *flags)
            replayed = self.policies(log, flags[1],
                                     f"--policy=fifo,{row['policy']}")
            for policy, k, name, column in (
                    ("fifo", 1, "routine", "fifo_wait"),
                    (row["policy"], 0, "urgent", "urgent_wait"),
                    (row["policy"], 1, "routine", "routine_wait")):
                if row[column]:
                    wanted = float(row[column])
                    self.assertAlmostEqual(exact[policy][name], wanted, 6)
                    self.assert_near(replayed[policy]["classes"][k]["mean_wait"],
                                     wanted, 0.03)

    def test_tuning_on_head_cts_carries_over(self):
        for load in (0.6, 0.9):
            first, second = (
                self.generate(f"{seed}.trace", f"--seed={seed}", "--cases=20000",
                              f"--load={load}",
                              f"--from={DATA}/head_ct_scores.csv")
                for seed in (1, 2))
            self.call("tune", first, "--output=c")
            tuned = self.json("replay", second, "--config=c")["policies"][-1]
            for untuned in self.policies(second,
                                         "--policy=priority,beta").values():
                self.assertLessEqual(tuned["weighted_turnaround"],
                                     untuned["weighted_turnaround"])
