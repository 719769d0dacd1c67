"""The replay against a plain simulation that goes minute by minute."""

import random
from dataclasses import dataclass
from fractions import Fraction

from tests.cli.program import ProgramTest

BETA = Fraction(2, 57)
EXPECTED = 10


@dataclass(eq=False)
class Case:
    row: int
    arrival: int
    read: int  # A multiple of 5, so the α-point is a whole minute.
    score: Fraction
    urgent: bool
    worked: int = 0
    looked: bool = False
    owner: int = None
    finish: int = None
    set_asides: int = 0


class Reference:
    def __init__(self, policy, cases, readers):
        self.policy, self.cases = policy, cases
        self.hands = [None] * readers
        self.now = 0

    def rank(self, case):
        if self.policy == "fifo":
            return 0
        knows = case.looked and self.policy != "interrupt"
        p = Fraction(case.urgent) if knows else case.score
        if self.policy != "wsrpt":
            return p
        left = EXPECTED - case.worked
        return (1 + 19 * p) / (left if left > 0 else EXPECTED // 2)

    def best(self, wanted):
        return max((c for c in self.cases if c.arrival <= self.now
                    and c.finish is None and c not in self.hands and wanted(c)),
                   key=lambda c: (self.rank(c), -c.arrival, -c.row),
                   default=None)

    def beats(self, one, opened):
        if one.owner is None and self.policy in ("preemptive", "hybrid",
                                                 "beta"):
            return {"preemptive": True, "hybrid": one.score >= 0.5,
                    "beta": one.score > BETA}[self.policy]
        return self.rank(one) > self.rank(opened)

    def offer(self, reader):
        fresh = self.best(lambda c: c.owner is None)
        held = self.best(lambda c: c.owner == reader or (
            self.policy == "interrupt" and c.owner is not None))
        return fresh if not held or (fresh and self.beats(fresh, held)) else held

    def would_switch(self, reader):
        hand, offer = self.hands[reader], self.offer(reader)
        if not hand or not offer:
            return False
        if self.policy == "interrupt":
            return offer.score >= 0.5 > hand.score
        return not (hand.looked and hand.urgent) and self.beats(offer, hand)

    def take(self, reader):
        if offer := self.offer(reader):
            if self.hands[reader]:
                self.hands[reader].set_asides += 1
            self.hands[reader], offer.owner = offer, reader

    def minute(self):
        readers = range(len(self.hands))
        for reader, hand in enumerate(self.hands):
            if hand and hand.worked == hand.read:
                hand.finish, self.hands[reader] = self.now, None
        looking = [r for r, hand in enumerate(self.hands) if hand
                   and not hand.looked and hand.worked == hand.read * 2 // 5]
        for reader in readers:
            if not self.hands[reader]:
                self.take(reader)
        for reader in looking:
            self.hands[reader].looked = True
            if self.policy in ("preemptive", "hybrid", "beta",
                               "wsrpt") and self.would_switch(reader):
                self.take(reader)
        if self.policy in ("wsrpt", "interrupt") and any(
                case.arrival == self.now for case in self.cases):
            while willing := [r for r in readers if self.would_switch(r)]:
                self.take(min(willing, key=lambda r: (
                    self.rank(self.hands[r]), -self.hands[r].arrival,
                    -self.hands[r].row)))
        for hand in filter(None, self.hands):
            hand.worked += 1
        self.now += 1

    def run(self):
        while any(case.finish is None for case in self.cases):
            self.minute()
        return [(c.owner + 1, c.finish, c.set_asides) for c in self.cases]


class AgainstReference(ProgramTest):
    def test_crowded_random_logs(self):
        policies = "fifo priority preemptive hybrid beta wsrpt interrupt"
        for seed in range(40):
            draw = random.Random(seed)
            readers = 1 + seed % 4
            rows = [(row, draw.randrange(120 // readers),
                     draw.choice([5, 10, 15]),
                     Fraction(draw.choice([0, 1, 7, 33, 59]), 64),
                     draw.random() < 0.3) for row in range(20)]
            log = self.write(
                "log.csv", "arrival_minutes,read_minutes,score,urgent",
                *(f"{a},{r},{float(s)},{u}" for _, a, r, s, u in rows))
            found = self.schedule(
                log, f"--readers={readers}", f"--expected_minutes={EXPECTED}",
                "--policy=" + policies.replace(" ", ","))
            for policy in policies.split():
                self.assertEqual(
                    [(int(row["reader"]), float(row["finish_minutes"]),
                      int(row["set_asides"]))
                     for row in found if row["policy"] == policy],
                    Reference(policy, [Case(*row) for row in rows],
                              readers).run(), (policy, seed))
