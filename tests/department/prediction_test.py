"""What the replay predicts from a department's fifo log, against the truth.

With ALPHAPOINT_LONG set, it takes three logs of each department, and prints the
tables of docs/readers.md.
"""

import os
import subprocess
from statistics import mean

from tests.cli.program import ProgramTest

RUN = os.path.abspath("tests/department/run")
LONG = bool(os.environ.get("ALPHAPOINT_LONG"))
SEEDS = range(1, 4 if LONG else 2)
# Enough days for about 50,000 cases.
DAYS = {"hospital": 182, "clinic": 1092, "teaching": 182, "emergency": 126,
        "teleradiology": 49}
POLICIES = ("priority", "beta")


def run(*words):
    return subprocess.run([RUN, *map(str, words)], check=True, text=True,
                          capture_output=True).stdout.splitlines()


class Prediction(ProgramTest):
    def savings(self, name, ways, policies=POLICIES):
        """Points saved against fifo, by policy: in truth, and in each way.

        A way is the columns to leave out of the log, and flags.
        """
        days = DAYS.get(name, 77 if name == "short_queue" else DAYS["hospital"])
        found = {way: {policy: [] for policy in policies}
                 for way in ("truth", *ways)}
        for seed in SEEDS:
            costs = {"truth": {line.split()[0]: float(line.split()[1])
                               for line in run(name, days, seed)}}
            costs["truth"]["naive-beta"] = costs["truth"]["beta"]
            rows = [line.split(",") for line in run(name, days, seed, "fifo")]
            for way, (without, *flags) in ways.items():
                kept = [k for k, column in enumerate(rows[0])
                        if column not in without]
                log = self.write("log.csv", *(
                    ",".join([row[k] for k in kept]) for row in rows))
                costs[way] = {
                    policy: result["weighted_turnaround"]
                    for policy, result in self.policies(
                        log, "--policy=fifo," + ",".join(policies),
                        *flags).items()}
            for way, cost in costs.items():
                for policy in policies:
                    found[way][policy].append(
                        100 * (1 - cost[policy] / cost["fifo"]))
        for policy in policies:
            print(f"| {name} | `{policy}` |", *(
                f"{mean(found[way][policy]):.1f} |" for way in found),
                "worst miss", *(f"{self.miss(found, way, policy):+.1f}"
                                for way in ways), flush=True)
        return found

    @staticmethod
    def miss(found, way, policy):
        return max((said - true for said, true in zip(
            found[way][policy], found["truth"][policy])), key=abs)

    def test_turns_predict_within_three_points(self):
        ways = {"turns": [()], "ends": [("read_start",)]}
        if LONG:
            ways["no sections"] = [("section",)]
            ways["simulated"] = [(), "--roster=log"]
        print("\n| Department | Policy | truth |", " | ".join(ways), "|")
        misses = {}
        for name in DAYS:
            found = self.savings(name, ways, POLICIES + (
                ("preemptive",) if LONG else ()))
            for policy in POLICIES:
                self.assertGreater(min(found["truth"][policy]), 15)
                for way in ("turns", "ends"):
                    misses[name, policy, way] = self.miss(found, way, policy)
        self.assertEqual(
            {key: miss for key, miss in misses.items() if abs(miss) > 3}, {})

    def test_the_check_can_fail(self):
        found = self.savings("hospital", {"no sections": [("section",)],
                                          "simulated": [(), "--roster=log"]})
        self.assertGreater(self.miss(found, "no sections", "priority"), 3)
        self.assertLess(self.miss(found, "simulated", "priority"), -3)

    def test_where_turns_fail(self):
        print("\n| Department | Policy | truth | turns | ends |")
        # The way in which each errs, as the manual says.
        errs = {"generalists": -1, "slow_flagged": 1, "alarms": -1}
        if LONG:
            errs.update(slow_urgent=0, slow_resuming=0, batch_signing=0,
                        short_queue=0)
        for name, sign in errs.items():
            flags = ["--resume_factor=1.5"] if name == "slow_resuming" else []
            found = self.savings(
                name, {"turns": [(), *flags], "ends": [("read_start",), *flags]},
                ("priority", "naive-beta" if flags else "beta"))
            if sign:
                self.assertGreater(
                    sign * self.miss(found, "turns", "priority"), 1, name)
