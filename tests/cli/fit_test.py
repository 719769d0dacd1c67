"""What is fitted from a log must not hand a policy the log's own answers."""

import random

from tests.cli.program import ProgramTest

DEVICES = "--devices=bleed,stroke,embolus"


class Procedures(ProgramTest):
    def gain(self, names, factor):
        """`gittins` over `beta`, where odd names take `factor` times as long."""
        draw = random.Random(names)
        lines = ["arrival_minutes,read_minutes,urgent,flagged,procedure"]
        time = 0
        for _ in range(6000):
            name = draw.randrange(names)
            mean = 20 * (factor if name % 2 else 1) / (1 + factor)
            urgent = draw.random() < 0.1
            time += draw.expovariate(0.08)
            lines.append(f"{time:.3f},{draw.expovariate(1 / mean):.3f},"
                         f"{urgent:d},{urgent != (draw.random() < 0.1):d},p{name}")
        log = self.write("log.csv", *lines)
        bare = self.write("bare.csv", *(x.rpartition(",")[0] for x in lines))
        named, unnamed = (
            self.policies(each, "--policy=gittins")["gittins"]["weighted_turnaround"]
            for each in (log, bare))
        return 1 - named / unnamed

    def test_names_that_mean_nothing_buy_nothing(self):
        for names in (10, 400, 3000, 10**6):
            self.assertEqual(self.gain(names, 1), 0, names)

    def test_names_that_mean_something_still_help(self):
        for names in (4, 100):
            self.assertGreater(self.gain(names, 6), 0.08, names)


class Devices(ProgramTest):
    def department(self, name, seed, scores):
        """Devices of unequal worth, and a section that none of them sees."""
        draw = random.Random(seed)
        kind = "score" if scores else "flagged"
        lines = [f"arrival_minutes,read_minutes,urgent,bleed_{kind},"
                 f"stroke_{kind},embolus_{kind}"]
        time = 0
        for _ in range(20000):
            group, luck = draw.randrange(3), draw.random()
            has = (luck < 0.15, luck > 0.98, luck < 0.04)
            urgent = (has[0] or has[1], has[2], luck < 0.08)[group]
            cells = []
            for device, skill in enumerate((3, 1.2, 2.2)):
                evidence = draw.gauss(skill * has[device], 1) - skill / 2
                score = 1 / (1 + 2.0 ** -evidence)
                cells.append("" if group != device // 2 else
                             f"{score:.4f}" if scores else f"{score > 0.5:d}")
            time += draw.expovariate(0.085)
            lines.append(f"{time:.3f},{draw.expovariate(0.1):.3f},{urgent:d},"
                         + ",".join(cells))
        return self.write(name, *lines)

    def test_combined_is_no_worse_on_cases_that_it_was_not_fitted_on(self):
        for scores in (False, True):
            self.call("tune", self.department("past.csv", 1, scores), DEVICES,
                      "--policy=priority", "--protocol=combined",
                      "--output=fitted.textproto")
            later = self.department("later.csv", 2, scores)
            cost = {
                protocol: self.policies(
                    later, "--config=fitted.textproto", "--max_wait=1e9",
                    f"--protocol={protocol}")["priority"]["weighted_turnaround"]
                for protocol in ("combined", "pooled", "ranked")}
            self.assertLess(cost["combined"], cost["pooled"], cost)
            self.assertLess(cost["combined"], cost["ranked"], cost)
