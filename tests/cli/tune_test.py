"""`tune`, and the configuration that it writes."""

from tests.cli.program import EXAMPLES, ProgramTest


class Tune(ProgramTest):
    def distorted(self, name, seed):
        """A log whose scores rank well but promise far too much."""
        rows = self.rows(self.generate(
            name, "--cases=20000", "--load=0.85", "--auc=0.9", f"--seed={seed}",
            "--read_distribution=lognormal"))
        for row in rows:
            row["score"] = str(float(row["score"]) ** 0.2)
        return self.write(name, ",".join(rows[0]),
                          *(",".join(row.values()) for row in rows))

    def test_the_choice_holds_on_another_log(self):
        answer = self.json("tune", self.distorted("a.csv", 1), "--output=c",
                           "--policy=priority,beta")
        self.assertEqual((answer["policy"], answer["later"]["cases"]),
                         ("beta", 8000))
        self.assertEqual(len(answer["checks"]), 9)
        other = self.distorted("b.csv", 2)
        tuned = self.json("replay", other, "--config=c")
        self.assertEqual([each["policy"] for each in tuned["policies"]],
                         ["fifo", "beta"])
        self.assertEqual(tuned["assumptions"]["estimated"], [])
        for untuned in self.policies(other, "--policy=priority,beta").values():
            self.assertLess(tuned["policies"][1]["weighted_turnaround"],
                            untuned["weighted_turnaround"])

    def test_the_later_part_changes_nothing_that_is_fitted(self):
        lines = (EXAMPLES / "department.csv").read_text().splitlines()
        flipped = lines[:1801] + [line[:-1] + str(1 - int(line[-1]))
                                  for line in lines[1801:]]
        files = []
        for log in (lines, flipped):
            self.call("tune", self.write("log.csv", *log), "--readers=2",
                      "--urgent_weight=7", "--output=c")
            files.append([line for line in
                          (self.folder / "c").read_text().splitlines()
                          if not line.startswith("#")])
        self.assertEqual(*files)
        self.assertIn("urgent_weight: 7", files[0])

    def test_caps(self):
        words = ["tune", EXAMPLES / "department.csv", "--readers=2",
                 "--output=c"]
        self.refused(1, "no policy meets the caps", *words, "--cap_wait=5")
        self.assertEqual(list(self.folder.iterdir()), [])
        answer = self.json(*words, "--cap_wait=240", "--cap_interruptions=0.2")
        [chosen] = [each for each in answer["candidates"] if each["chosen"]]
        self.assertLessEqual(chosen["worst_wait"], 240)
        self.assertLessEqual(chosen["set_asides_per_reader_hour"], 0.2)
        replayed = self.json("replay", words[1], "--config=c")
        self.assertEqual(replayed["assumptions"]["max_wait"],
                         chosen["max_wait"])
        self.assertLess(replayed["policies"][1]["versus_baseline"]["high"], 1)

    def test_classes_and_procedures_survive_the_file(self):
        config = f"--config={EXAMPLES}/four_levels.textproto"
        rows = self.rows(self.generate("log.csv", config, "--load=0.7"))
        log = self.write("log.csv", ",".join(rows[0]) + ",procedure", *(
            ",".join(row.values()) + ',"CT ""head""\n#é"' for row in rows))
        self.call("tune", log, config, "--output=c")
        self.assertIn("procedures {", (self.folder / "c").read_text())
        classes = [self.json("replay", log, flag)["assumptions"]["classes"]
                   for flag in (config, "--config=c")]
        self.assertEqual(*classes)

    def test_logs_that_cannot_be_tuned(self):
        self.refused(1, "too short", "tune", EXAMPLES / "nine_cases.csv",
                     "--output=c")
        self.refused(1, "none of the earlier", "tune",
                     self.generate("log.csv", "--prevalence=0"), "--output=c")
