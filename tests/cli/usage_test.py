"""Help, wrong calls and files."""

import os
import re
import signal
import subprocess

from tests.cli.program import EXAMPLES, PROGRAM, ProgramTest

NINE = EXAMPLES / "nine_cases.csv"
COMMANDS = "replay inspect tune sweep theory generate import export".split()


class Usage(ProgramTest):
    def setUp(self):
        super().setUp()
        (self.folder / "examples").symlink_to(EXAMPLES)

    def assert_fits(self, text):
        self.assertLessEqual(max(map(len, text.splitlines())), 100, text)

    def test_each_help_has_an_example_that_runs(self):
        for command in COMMANDS:
            self.assertIn(command, self.call("--help").stdout)
            text = self.call(command, "--help").stdout
            self.assert_fits(text[text.index("Flags:"):])
            self.call(*re.search(r"Example:\n  alphapoint (.*)",
                                 text)[1].split())

    def test_tables_fit_100_columns(self):
        log = self.generate("log.trace", "--cases=300000", "--load=1.5")
        self.assert_fits(self.call("replay", log, "--max_wait=1e5",
                                   "--policy=oracle-wsrpt,fifo,beta").stdout)
        self.assert_fits(self.call("sweep", "--vary=epsilon=0:1:0.1").stdout)

    def test_wrong_calls(self):
        for message, *words in (
            ("no command",),
            ("did you mean replay", "repaly"),
            ("needs a file", "replay"),
            ("one argument too many", "export", NINE, NINE),
            ("did you mean --readers", "replay", NINE, "--reader=2"),
            ("no flag --load", "replay", NINE, "--load=2"),
            ("no flag --flagfile", "replay", NINE, "--flagfile=x"),
            ("did you mean priority", "replay", NINE, "--policy=priorty"),
            ("needs a value", "replay", NINE, "--alpha"),
            ("alpha must be", "replay", NINE, "--alpha=1"),
            ("takes a number", "replay", NINE, "--alpha=nan"),
            ("whole number", "replay", NINE, "--readers=-1"),
            ("readers must be", "replay", NINE, "--readers=0"),
            ("must be above", "replay", NINE, "--urgent_weight=1"),
            ("NAME:WEIGHT", "replay", NINE, "--classes=a,b"),
            ("NAME:WEIGHT", "replay", NINE, "--levels=ED"),
            ("NAME[:CLASS]", "replay", NINE, "--devices=a:b:c"),
            ("table, json or csv", "replay", NINE, "--format=xml"),
            ("not both", "replay", NINE, "--readers=2", "--roster=log"),
            ("needs --output", "import", NINE),
            ("cases must be", "generate", "--output=x", "--cases=1e12"),
        ):
            self.refused(2, message, *words)

    def test_failures_leave_no_file(self):
        self.refused(1, "absent.csv", "import", "absent.csv", "--output=out")
        self.refused(1, "absent/out", "import", NINE, "--output=absent/out")
        self.assertEqual([path.name for path in self.folder.iterdir()],
                         ["examples"])

    def test_a_signal_leaves_no_file(self):
        os.mkfifo(self.folder / "pipe")
        for number in (signal.SIGTERM, signal.SIGINT):
            with subprocess.Popen(
                    [PROGRAM, "replay", "pipe", "--report=r", "--schedule=s"],
                    cwd=self.folder,
                    preexec_fn=lambda: signal.signal(signal.SIGINT,
                                                     signal.SIG_DFL)) as run:
                # This opens once the program reads, so its outputs are begun.
                with open(self.folder / "pipe", "w"):
                    self.assertEqual(len(list(self.folder.iterdir())), 4)
                    run.send_signal(number)
                    self.assertEqual(run.wait(), -number)
            self.assertEqual({path.name for path in self.folder.iterdir()},
                             {"examples", "pipe"})

    def test_no_value_of_a_flag_is_dropped_in_silence(self):
        self.assertIn("--alpha is given more than once", self.call(
            "replay", NINE, "--alpha=0.1", "--alpha=0.2").stderr)
        self.assertEqual(self.json("inspect", NINE, "--where=urgent=1",
                                   "--where=score=0.5")["cases"], 3)

    def test_version(self):
        self.assertRegex(self.call("--version").stdout,
                         r"\Aalphapoint 1\.[1-9]\d*\.\d+\n\Z")

    def test_an_input_is_never_overwritten(self):
        log = self.write("log.csv", NINE.read_text())
        self.refused(2, "overwrite", "replay", log, "--schedule=./log.csv")
        self.refused(2, "overwrite", "replay", NINE, log, "--report=log.csv")
        self.refused(2, "overwrite", "replay", log + "#1", "--report=log.csv")
        self.refused(2, "overwrite", "import", log, "--output=log.csv")

    def test_flags_override_the_configuration(self):
        (self.folder / "site").mkdir()
        self.write("site/roster.csv", "reader,start,end", "a,0,99", "b,0,99")
        config = self.write("site/c", 'policy: "wsrpt"', "alpha: 0.5",
                            "urgent_weight: 11", 'roster: "roster.csv"')
        answer = self.json("replay", NINE, "--config", config)
        self.assertEqual((answer["beta"], answer["readers"]), (0.1, 2))
        answer = self.json("replay", NINE, f"--config={config}", "--readers=3",
                           "--urgent_weight=6", "--policy=beta")
        self.assertEqual((answer["beta"], answer["readers"],
                          len(answer["policies"])), (0.2, 3, 1))

    def test_a_bad_configuration_is_bad_data(self):
        for message, line in (("c:2:", "alpah: 0.5"), ("c: alpha", "alpha: 7")):
            config = self.write("c", "# A comment.", line)
            self.refused(1, message, "replay", NINE, f"--config={config}")

    def test_hashed_ids_change_no_result(self):
        key = self.write("key", "a secret of some length")
        self.call("import", NINE, "--output=t", f"--hash_key_file={key}")
        self.assertRegex(self.call("export", "t").stdout, r"\n[0-9a-f]{32},")
        self.assertEqual(self.json("replay", "t"), self.json("replay", NINE))

    def test_names_cannot_steer_a_terminal_or_a_spreadsheet(self):
        log = self.write(
            "log.csv", "read_minutes,class,predicted_class,procedure",
            "1,=a,=a,\x1b[2J", "1,b,b,x")
        words = ["replay", log, "--batch", "--classes==a:2,b:1"]
        self.assertNotIn("\x1b", self.call(*words).stdout)
        self.assertIn(",'=a_cases,", self.call(*words, "--format=csv").stdout)
