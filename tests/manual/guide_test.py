"""The guide's commands run, and what it shows is what they print."""

import re
import shlex
from pathlib import Path

from tests.cli.program import EXAMPLES, ProgramTest

COMMAND = re.compile(r"^(\$ )?tools/run ((?:.*\\\n)*.*)\n(?=([^`$]*))", re.M)


class Guide(ProgramTest):
    def run_page(self, page, failing=()):
        (self.folder / "examples").symlink_to(EXAMPLES)
        commands = COMMAND.findall(Path("docs", page).read_text())
        for step, (prompt, line, shown) in enumerate(commands):
            done = self.call(*shlex.split(line.replace("\\\n", "")),
                             status=int(step in failing))
            # A line of three dots stands for output that is left out.
            for part in shown.split("...\n") if prompt else ():
                self.assertIn(part, done.stdout or done.stderr)
        return len(commands)

    def test_the_guide(self):
        self.assertEqual(self.run_page("guide.md", failing=[0]), 7)
        self.call("replay", "examples/five_weeks.csv", "--config=tuned.textproto")
        shown = re.search(r"```textproto\n(.*?)```",
                          Path("docs/guide.md").read_text(), re.S)[1]
        self.assertIn(shown, (EXAMPLES / "five_weeks.textproto").read_text())

    def test_the_page_on_the_model(self):
        self.assertEqual(self.run_page("model.md"), 3)
