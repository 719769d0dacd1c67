"""`generate`, measured by `inspect` and by counting."""

from statistics import mean, pstdev

from tests.cli.program import EXAMPLES, ProgramTest


class Generate(ProgramTest):
    def test_it_has_the_rates_asked_for(self):
        log = self.generate(
            "log.trace", "--cases=200000", "--load=0.6", "--readers=3",
            "--prevalence=0.2", "--sensitivity=0.7", "--specificity=0.95",
            "--urgent_read_minutes=25", "--read_distribution=exponential",
            "--stat_share=0.05")
        found = self.json("inspect", log, "--readers=3")
        for key, wanted in (("load", 0.6), ("prevalence", 0.2), ("stat", 10000),
                            ("sensitivity", 0.7), ("specificity", 0.95)):
            self.assert_near(found[key], wanted, 0.03)
        for each, wanted in zip(found["classes"], (25, 10)):
            self.assert_near(each["mean_read_minutes"], wanted, 0.02)

    def test_scores_have_their_auc_and_are_calibrated(self):
        log = self.generate("log.csv", "--cases=50000", "--auc=0.85")
        self.assert_near(self.json("inspect", log)["auc"], 0.85, 0.01)
        high = [row for row in self.rows(log) if float(row["score"]) > 0.3]
        self.assert_near(mean(int(row["urgent"]) for row in high),
                         mean(float(row["score"]) for row in high), 0.05)

    def test_patterns_delays_and_lognormal_reads(self):
        rows = self.rows(self.generate(
            "log.csv", "--cases=60000", "--load=0.8", "--daily_swing=0.5",
            "--weekend_share=0.25", "--ai_delay=4",
            "--read_distribution=lognormal"))
        times = [float(row["arrival_minutes"]) for row in rows]
        self.assert_near(60000 * 10 / times[-1], 0.8, 0.02)
        self.assert_near(mean(t // 1440 % 7 >= 5 for t in times), 0.5 / 5.5, 0.05)
        # The twelve hours around the peak hold 1/2 + swing/π.
        self.assert_near(mean(8 <= t / 60 % 24 < 20 for t in times), 0.659, 0.02)
        self.assert_near(mean(float(row["scored_at"]) for row in rows)
                         - mean(times), 4, 0.03)
        reads = [float(row["read_minutes"]) for row in rows]
        self.assert_near(pstdev(reads), 10 * 0.5329, 0.03)  # √(e^σ² - 1)

    def test_from_draws_whole_rows(self):
        source = self.write("scores.csv", "score,urgent", "0.9,1", "0.2,0",
                            "0.4,0", "0.4,0")
        log = self.generate("log.csv", f"--from={source}", "--cases=4000",
                            "--load=0.5")
        pairs = [(row["score"], row["urgent"]) for row in self.rows(log)]
        self.assertEqual(set(pairs), {("0.9", "1"), ("0.2", "0"), ("0.4", "0")})
        self.assert_near(pairs.count(("0.4", "0")), 2000, 0.06)

    def test_a_seed_gives_one_log_in_either_form(self):
        flags = ["--load=0.7", "--read_distribution=exponential", "--seed=5"]
        answers = [self.json("replay", self.generate(name, *flags),
                             "--look_accuracy=0.8")
                   for name in ("log.csv", "log.trace")]
        self.assertEqual(*answers)
        self.assertEqual(self.call("export", "log.trace").stdout,
                         (self.folder / "log.csv").read_text())
        self.assertEqual(self.rows("log.csv")[1]["case_id"], "2")

    def test_the_four_clinical_levels(self):
        config = f"--config={EXAMPLES}/four_levels.textproto"
        log = self.generate("log.csv", config, "--cases=20000", "--load=0.8")
        fifo, gittins = self.json("replay", log, config)["policies"]
        self.assertEqual(gittins["policy"], "gittins")
        self.assertEqual(len(gittins["classes"]), 4)
        self.assertLess(gittins["versus_baseline"]["high"], 1)
        self.assertGreater(gittins["classes"][0]["within_target"],
                           fifo["classes"][0]["within_target"])
        self.call("import", log, config, "--output=log.trace")
        self.assertEqual(len(self.json("inspect", "log.trace")["classes"]), 4)
        self.refused(2, "--classes=", "replay", "log.trace")

    def test_sections_levels_and_devices(self):
        config = self.write(
            "made-up.textproto", "prevalence: 0.2",
            'devices { name: "bleed" sections: "neuro" sensitivity: 0.8 }',
            'devices { name: "stroke" sections: "neuro" specificity: 1 }')
        rows = self.rows(self.generate(
            "log.csv", f"--config={config}", "--cases=40000", "--load=0.5",
            "--sections=neuro:0.7,body", "--levels=ED|E:8:60:0.25,out:1"))
        neuro = [row for row in rows if row["section"] == "neuro"]
        self.assert_near(len(neuro), 28000, 0.02)
        self.assert_near(mean(row["level"] == "ED" for row in rows), 0.25, 0.03)
        self.assertEqual({row["bleed_flagged"] for row in rows
                          if row["section"] == "body"}, {""})
        # Half of the urgent cases have each device's finding.
        urgent = [row for row in neuro if row["urgent"] == "1"]
        for column, wanted in (("bleed_flagged", (0.8 + 0.1) / 2),
                               ("stroke_flagged", 0.9 / 2)):
            self.assert_near(mean(int(row[column]) for row in urgent), wanted,
                             0.05)
        self.refused(2, '"neuro", which --sections does not name', "generate",
                     f"--config={config}", "--output=no.csv")
        self.refused(2, "shares of the sections", "generate",
                     "--sections=a:2,b", "--output=no.csv")
