#!/usr/bin/python3
"""Times whole processes of the program, beside SimPy and a hand-written loop.

Each figure is the best of three. Usage: run.py PROGRAM
"""

import os
import subprocess
import sys
import tempfile
import time
from typing import NamedTuple

PROGRAM = os.path.abspath(sys.argv[1])
PEER = os.path.abspath("tests/benchmarks/replay/simpy_peer.py")
HAND_LOOP = os.path.abspath("tests/benchmarks/replay/hand_loop")
RECORD = os.path.abspath("tests/benchmarks/replay/record")
MILLION = 1_000_000
QUEUE = ["--read_distribution=exponential"]
MANY = ["--load=0.8", "--auc=0.9", "--readers=20", "--daily_swing=0.2"]
LEVELS = "--levels=ed:8:60,inpatient:3:240,outpatient:1:720"


class Cost(NamedTuple):
    cpu: float
    wall: float
    memory: int


def measure(*words, cores=None, runs=3):
    costs = []
    for _ in range(runs):
        began = time.perf_counter()
        child = subprocess.Popen(
            words, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL,
            preexec_fn=cores and (lambda: os.sched_setaffinity(0, cores)))
        _, status, usage = os.wait4(child.pid, 0)
        if status != 0:
            sys.exit(f"failed: {' '.join(words)}")
        costs.append(Cost(usage.ru_utime + usage.ru_stime,
                          time.perf_counter() - began, usage.ru_maxrss * 1024))
    return Cost(*map(min, zip(*costs)))


def generate(name, cases, *flags):
    return measure(PROGRAM, "generate", f"--output={name}", f"--cases={cases}",
                   *QUEUE, *flags, runs=1)


def replay_rates(peer, limit):
    print("\nOne policy, from a trace      policy    M cases/CPU s  × SimPy  "
          "hand loop ×  10 M over 1 M  bytes a case  (generate)")
    costs = {}

    def rows(name, made, policies, *flags):
        for policy in policies:
            small, large = (
                measure(PROGRAM, "replay", log, f"--policy={policy}", *flags)
                for log in ("small", "large"))
            costs[name, policy] = large.cpu
            rate = 10 * MILLION / large.cpu
            print(f"{name:30}{policy:10}{rate / MILLION:13.1f}"
                  f"{rate / peer:9.0f}{limit / rate:13.1f}"
                  f"{large.cpu / small.cpu:15.1f}"
                  f"{large.memory / 10 / MILLION:14.0f}"
                  f"{made.memory / 10 / MILLION:12.0f}", flush=True)

    def both(*flags):
        generate("small", MILLION, *flags)
        return generate("large", 10 * MILLION, *flags)

    rows("flags, load 0.8", both("--load=0.8"), ("fifo", "priority", "beta"))
    for name, *flags in (("scores, load 0.8", "--load=0.8", "--auc=0.9"),
                         ("flags, load 1.5", "--load=1.5"),
                         ("scores, load 1.5", "--load=1.5", "--auc=0.9"),
                         ("flags, one batch", "--batch")):
        rows(name, both(*flags), ("fifo", "beta"))
    plain, whole = "20 readers, scores, swing", "the same, everything on"
    rows(plain, both(*MANY), ("priority", "beta"), "--readers=20")
    made = both(*MANY, LEVELS, "--sections=a,b,c", "--devices=x,y")
    for log in ("small", "large"):
        measure(RECORD, log, "20", log, runs=1)
    rows(whole, made, ("priority", "beta"), LEVELS)
    for policy in ("priority", "beta"):
        print(f"Turns, 3 sections, 3 levels and 2 devices cost {policy} "
              f"{costs[whole, policy] / costs[plain, policy]:.1f} times as much")


def decisions(peer):
    print("\n1 M cases, 20 readers                   CPU s  × SimPy  bytes a case")
    generate("small", MILLION, *MANY)
    limited = ["sh", "-c", 'ulimit -v 300000 && exec "$@"', "-", PROGRAM]
    for name, *words in (
            ("the usual policies, ulimit -v 300000", *limited, "replay"),
            ("tune", PROGRAM, "tune", "--output=tuned"),
            ("tune --cap_wait=240", PROGRAM, "tune", "--output=tuned",
             "--cap_wait=240")):
        cost = measure(*words, "small", "--readers=20")
        print(f"{name:38}{cost.cpu:7.2f}{MILLION / cost.cpu / peer:9.1f}"
              f"{cost.memory / MILLION:14.0f}", flush=True)


def two_cores():
    cores = sorted(os.sched_getaffinity(0))
    if len(cores) < 2:
        print("\nThere is one core, so no speed-up to measure.")
        return
    print("\nSpeed-up on two cores")
    generate("large", 10 * MILLION, "--load=0.8")
    generate("small", MILLION, "--load=0.8")
    for name, *words in (
            ("the usual four policies, 10 M cases", "replay", "large"),
            ("a sweep of 8 points, 1 M cases", "sweep", "small",
             "--vary=alpha=0.1:0.8:0.1")):
        one, two = (measure(PROGRAM, *words, cores=cores[:n]) for n in (1, 2))
        print(f"{name:40}{one.wall / two.wall:.2f} ({two.wall:.2f} s)")
    pair = ["sh", "-c", '"$@" & "$@"; wait', "-", PROGRAM, "replay", "small"]
    one, two = (measure(*pair, cores=cores[:n]) for n in (1, 2))
    print(f"{'the peer: two separate processes':40}{one.wall / two.wall:.2f}")


def csv_import():
    print("\nCSV import, 2 M cases")
    generate("numbers.csv", 2 * MILLION, "--load=0.8", "--auc=0.9")
    with open("dated.csv", "w") as file:
        file.write("case_id,arrival,read_seconds,score,urgent\n")
        for i in range(2 * MILLION):
            stamp = time.strftime("%F %T", time.gmtime(1_700_000_000 + 97 * i))
            file.write(f"ACC{i:09},{stamp},{i % 599},{i % 9973 / 9973:.6f},"
                       f"{int(i % 11 == 0)}\n")
    for name in ("numbers.csv", "dated.csv"):
        cost = measure(PROGRAM, "import", name, "--output=/dev/null")
        print(f"{name:40}{os.path.getsize(name) / cost.cpu / 1e6:.0f} MB/CPU s")


def main():
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        peer = 200_000 / measure(sys.executable, PEER, "200000").cpu
        print(f"SimPy: {peer:,.0f} cases a CPU second")
        limit = 10 * MILLION / measure(HAND_LOOP, str(10 * MILLION)).cpu
        print(f"A loop written for that one model: {limit:,.0f}")
        replay_rates(peer, limit)
        decisions(peer)
        two_cores()
        csv_import()


if __name__ == "__main__":
    main()
