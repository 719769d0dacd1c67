"""The manual's commands run, and what it shows is what they print."""

import re
import shlex
from pathlib import Path

from tests.cli.program import EXAMPLES, ProgramTest

COMMAND = re.compile(r"^(\$ )?tools/run ((?:.*\\\n)*.*)\n(?=([^`$]*))", re.M)
PAGES = [Path("README.md"), *sorted(Path("docs").glob("*.md"))]
GUIDE = Path("docs/guide.md")


class Manual(ProgramTest):
    def setUp(self):
        super().setUp()
        (self.folder / "examples").symlink_to(EXAMPLES)

    def run_page(self, page, failing=()):
        commands = COMMAND.findall(page.read_text())
        for step, (prompt, line, shown) in enumerate(commands):
            words = shlex.split(line.replace("\\\n", ""), comments=True)
            done = self.call(*words, status=int(step in failing))
            # A line of three dots stands for output that is left out.
            for part in shown.split("...\n") if prompt else ():
                self.assertIn(part, done.stdout or done.stderr, page)
        return len(commands)

    def test_the_guide(self):
        self.assertEqual(self.run_page(GUIDE, failing=[0]), 7)
        self.call("replay", "examples/five_weeks.csv", "--config=tuned.textproto")
        shown = re.search(r"```textproto\n(.*?)```", GUIDE.read_text(), re.S)[1]
        self.assertIn(shown, (EXAMPLES / "five_weeks.textproto").read_text())

    def test_the_other_pages(self):
        ran = sum(self.run_page(page) for page in PAGES if page != GUIDE)
        self.assertGreater(ran, 20)

    def test_every_flag_is_in_the_manual(self):
        manual = "".join(page.read_text() for page in PAGES)
        for command in "replay inspect tune sweep theory generate import serve".split():
            flags = re.findall(r"^  (--\w+)", self.call(command, "--help").stdout, re.M)
            self.assertTrue(flags, command)
            for flag in flags:
                self.assertTrue(flag in manual, flag)
