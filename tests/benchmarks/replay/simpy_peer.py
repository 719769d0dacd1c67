"""The peer: a two-class priority queue at load 0.8, in SimPy.

Prints its mean wait, which is 40 minutes in the long run.
Usage: simpy_peer.py CASES
"""

import random
import sys

import simpy


def read(env, reader, flagged, waits):
    arrived = env.now
    with reader.request(priority=0 if flagged else 1) as turn:
        yield turn
        waits.append(env.now - arrived)
        yield env.timeout(random.expovariate(1 / 10))


def arrive(env, cases, waits):
    reader = simpy.PriorityResource(env)
    for _ in range(cases):
        yield env.timeout(random.expovariate(0.8 / 10))
        env.process(read(env, reader, random.random() < 0.18, waits))


def main():
    random.seed(1)
    env, waits = simpy.Environment(), []
    env.process(arrive(env, int(sys.argv[1]), waits))
    env.run()
    print(sum(waits) / len(waits))


if __name__ == "__main__":
    main()
