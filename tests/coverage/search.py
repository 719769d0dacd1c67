#!/usr/bin/python3
"""Compares the choices of `tune` with those of `tune --full_search`.

Prints the table of docs/tuning.md. Usage: search.py PROGRAM
"""

import json
import os
import subprocess
import sys
import tempfile

PROGRAM = os.path.abspath(sys.argv[1])
SCORES = ["--auc=0.9", "--read_distribution=lognormal"]
# A name, the readers, and the flags of `generate`.
LOGS = [
    ("1 reader, load 0.8, flags", 1, "--load=0.8"),
    ("3 readers, load 0.9, scores", 3, "--load=0.9", *SCORES),
    ("20 readers, load 0.8, scores, daily swing", 20, "--load=0.8",
     "--daily_swing=0.5", *SCORES),
    ("5 readers, load 0.85, late flags", 5, "--load=0.85", "--ai_delay=5",
     "--read_distribution=exponential"),
]


def run(*words):
    return subprocess.run([PROGRAM, *words], check=True, text=True,
                          capture_output=True).stdout


def choice(*flags):
    """The choice in words, and its weighted turnaround on the later part."""
    answer = json.loads(run("tune", "log", "--output=/dev/null",
                            "--format=json", *flags))
    [chosen] = [each for each in answer["candidates"] if each["chosen"]]
    threshold, limit = chosen["flag_threshold"], chosen["max_wait"]
    return (chosen["policy"] + (f" from {threshold:.2f}" if threshold else "")
            + (f", {limit:g}" if limit else ""),
            answer["later"]["policies"][-1]["weighted_turnaround"])


def main():
    print("| Log | Flag | Choice, limit | Full search's | Cost over that |")
    print("| --- | --- | --- | --- | --: |")
    for name, readers, *flags in LOGS:
        staff = f"--readers={readers}"
        run("generate", "--output=log", "--cases=100000", staff, *flags)
        for flag in ("", "--cap_wait=600", "--cheapest"):
            (quick, cost), (full, least) = (
                choice(staff, *filter(None, [flag, more]))
                for more in ("", "--full_search"))
            print(f"| {name} | {flag and f'`{flag}`'} | {quick} | {full} | "
                  f"{cost / least - 1:+.2%} |", flush=True)
            name = ""


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        main()
