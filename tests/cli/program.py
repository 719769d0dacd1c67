"""Runs the program as a user would, in a folder of its own."""

import csv
import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

PROGRAM = os.path.abspath("alphapoint")
EXAMPLES = Path("examples").absolute()


class ProgramTest(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def call(self, *words, status=0, **options):
        done = subprocess.run([PROGRAM, *map(str, words)], cwd=self.folder,
                              capture_output=True, text=True, **options)
        self.assertEqual(done.returncode, status, (words, done.stderr))
        return done

    def json(self, *words):
        return json.loads(self.call(*words, "--format=json").stdout)

    def policies(self, *words):
        return {each["policy"]: each
                for each in self.json("replay", *words)["policies"]}

    def refused(self, status, message, *words):
        done = self.call(*words, status=status)
        self.assertIn(message, done.stderr)
        self.assertEqual(done.stdout, "")

    def write(self, name, *lines):
        (self.folder / name).write_text("\n".join(lines) + "\n")
        return name

    def rows(self, name):
        with open(self.folder / name, newline="") as file:
            return list(csv.DictReader(file))

    def schedule(self, *words):
        self.call("replay", *words, "--schedule=schedule.csv")
        return self.rows("schedule.csv")

    def finishes(self, *words):
        return [float(row["finish_minutes"]) for row in self.schedule(*words)]

    def generate(self, name, *flags):
        self.call("generate", f"--output={name}", *flags)
        return name

    def assert_near(self, value, wanted, share):
        self.assertAlmostEqual(value, wanted, delta=abs(wanted) * share)
