"""The manual's pages on importing and on traces, run as they are written."""

import os
import re
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path.cwd()


def blocks(page, language):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    return re.findall(f"```{language}\n(.*?)```", text, re.DOTALL)


class ManualTest(unittest.TestCase):
    def setUp(self):
        self.folder = self.enterContext(tempfile.TemporaryDirectory())
        shutil.copytree("examples", self.folder, dirs_exist_ok=True)
        shutil.copytree("proto", f"{self.folder}/proto")

    def shell(self, command):
        # A zone and a locale that would show if they mattered.
        env = {"PATH": f"{ROOT}:{os.environ['PATH']}",
               "TZ": "Asia/Kathmandu", "LC_ALL": "de_DE.UTF-8"}
        return subprocess.run(command, shell=True, cwd=self.folder, env=env,
                              capture_output=True, encoding="utf-8")

    def test_the_walk_from_an_export_prints_what_the_page_shows(self):
        steps = blocks("importing.md", "console")
        self.assertEqual(len(steps), 3)
        for step, status in zip(steps, (1, 0, 0)):
            command, shown = re.split(r"(?<!\\)\n", step[2:], maxsplit=1)
            done = self.shell(command)
            self.assertEqual(done.returncode, status, done.stderr)
            self.assertIn(shown, done.stdout or done.stderr)

    def test_protoc_writes_a_trace_and_rewrites_ours_unchanged(self):
        self.shell(blocks("trace-format.md", "sh")[1])
        self.assertEqual(
            self.shell("gzip < two.trace | alphapoint export -").stdout,
            "case_id,arrival_minutes,read_minutes,score,urgent\n"
            "A17,0,10,0.1,0\nA18,1,5,0.9,1\n")
        schema = "alphapoint.Trace proto/trace.proto"
        done = self.shell(
            "alphapoint import two.trace --output=ours && "
            f"protoc --decode={schema} < ours | protoc --encode={schema} | "
            "cmp - ours")
        self.assertEqual(done.returncode, 0, done.stderr)
