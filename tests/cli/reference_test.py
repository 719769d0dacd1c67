"""The replay against a plain simulation that goes minute by minute."""

import random
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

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
    section: str = ""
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

    def may_open(self, reader, case):
        return True

    def may_take_over(self, reader, case):
        return self.policy == "interrupt" and self.may_open(reader, case)

    def at_work(self, reader):
        return True

    def open(self, reader, case):
        pass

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
        fresh = self.best(
            lambda c: c.owner is None and self.may_open(reader, c))
        held = self.best(lambda c: c.owner == reader or (
            c.owner is not None and self.may_take_over(reader, c)))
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
            if offer.owner is None:
                self.open(reader, offer)
            self.hands[reader], offer.owner = offer, reader

    def let_free_readers_choose(self):
        for reader, hand in enumerate(self.hands):
            if not hand and self.at_work(reader):
                self.take(reader)

    def minute(self):
        readers = range(len(self.hands))
        for reader, hand in enumerate(self.hands):
            if hand and hand.worked == hand.read:
                hand.finish, self.hands[reader] = self.now, None
        looking = [r for r, hand in enumerate(self.hands) if hand
                   and not hand.looked and hand.worked == hand.read * 2 // 5]
        self.let_free_readers_choose()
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
                self.let_free_readers_choose()
        for hand in filter(None, self.hands):
            hand.worked += 1
        self.now += 1

    def run(self):
        while any(case.finish is None for case in self.cases):
            self.minute()
        return [(c.owner + 1, c.finish, c.set_asides) for c in self.cases]


class Specialists(Reference):
    """Readers who each have sections, and take 1 or 2 minutes over a minute."""

    def __init__(self, policy, cases, posts):
        super().__init__(policy, cases, len(posts))
        self.posts = posts

    def may_open(self, reader, case):
        sections = self.posts[reader][0]
        return not sections or not case.section or case.section in sections

    def open(self, reader, case):
        case.read *= self.posts[reader][1]


class OnTurns(Reference):
    """Readers who each have a list of turns: start, length and section."""

    def __init__(self, policy, cases, turns):
        super().__init__(policy, cases, len(turns))
        self.turns = turns

    def counts(self, reader):
        own = [case for case in self.cases if case.owner == reader]
        return len(own), sum(case.finish is not None for case in own)

    def may_open(self, reader, case):
        turns, (opened, finished) = self.turns[reader], self.counts(reader)
        if opened == len(turns) or turns[opened][2] != case.section:
            return False
        return (opened == finished
                or turns[opened][0] - sum(turns[opened - 1][:2]) <= 60)

    def may_take_over(self, reader, case):
        return False

    def at_work(self, reader):
        turns, (opened, finished) = self.turns[reader], self.counts(reader)
        if finished == len(turns):
            return False
        if opened > finished:
            last = max(c.finish or 0 for c in self.cases if c.owner == reader)
            pause = turns[finished][0] - sum(turns[finished - 1][:2])
            if self.now >= last + pause:
                return True
        return self.now >= turns[finished][0]

    def open(self, reader, case):
        case.read = self.turns[reader][self.counts(reader)[0]][1]


def crowded_rows(draw, readers):
    return [(row, draw.randrange(120 // readers), draw.choice([5, 10, 15]),
             Fraction(draw.choice([0, 1, 7, 33, 59]), 64), draw.random() < 0.3,
             "ab "[row % 3].strip()) for row in range(20)]


class AgainstReference(ProgramTest):
    def compare(self, rows, reference, flags, header="", cells=lambda row: ""):
        policies = "fifo priority preemptive hybrid beta wsrpt interrupt"
        log = self.write(
            "log.csv",
            "arrival_minutes,read_minutes,score,urgent,section" + header,
            *(f"{a},{r},{float(s)},{u},{section}{cells(row)}"
              for row, a, r, s, u, section in rows))
        found = self.schedule(log, f"--expected_minutes={EXPECTED}", *flags,
                              "--policy=" + policies.replace(" ", ","))
        for policy in policies.split():
            self.assertEqual(
                [(int(row["reader"]), float(row["finish_minutes"]),
                  int(row["set_asides"]))
                 for row in found if row["policy"] == policy],
                reference(policy, [Case(*row) for row in rows]).run(), policy)

    def test_equal_readers_who_ignore_the_sections(self):
        for seed in range(30):
            readers = 1 + seed % 4
            with self.subTest(seed=seed):
                self.compare(
                    crowded_rows(random.Random(seed), readers),
                    partial(Reference, readers=readers), [f"--readers={readers}"])

    def test_sections_and_speeds(self):
        for seed in range(20):
            draw = random.Random(seed)
            # Where speeds differ, a read that changes hands would leave the grid
            # of whole minutes, so those readers share no section.
            posts = ([("a", 2), ("b", 1)] if seed % 2 else
                     [(draw.choice(["a", "ab"]), 1), ("b", 1), ("", 1)])
            rows = [row for row in crowded_rows(draw, len(posts))
                    if row[5] or seed % 2 == 0]
            roster = self.write("roster.csv", "reader,sections,speed", *(
                f"r{k},{'/'.join(sections)},{1 / slowness}"
                for k, (sections, slowness) in enumerate(posts)))
            with self.subTest(seed=seed):
                self.compare(rows, partial(Specialists, posts=posts),
                             [f"--roster={roster}"])

    def test_recorded_turns(self):
        for seed in range(30):
            draw = random.Random(seed)
            turns = [[] for _ in range(1 + seed % 3)]
            rows = crowded_rows(draw, 1)
            if seed % 2:
                rows = [(*row[:5], "") for row in rows]
            record = {}
            for row, arrival, read, _, _, section in sorted(
                    rows, key=lambda row: row[1] + draw.randrange(30)):
                reader = row % len(turns)
                own = turns[reader]
                start = (max(arrival, sum(own[-1][:2]) if own else 0)
                         + draw.choice([0, 0, 0, 1, 4, 12, 60, 61]))
                own.append((start, read, section))
                record[row] = f",{start},{start + read},r{reader}"
            with self.subTest(seed=seed):
                self.compare(rows, partial(OnTurns, turns=turns), [],
                             ",read_start,read_end,reader", record.get)
