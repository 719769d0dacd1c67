"""`tune`, and the configuration that it writes."""

import random
import resource
import subprocess
from datetime import datetime, timedelta
from pathlib import Path

from tests.cli.program import EXAMPLES, PROGRAM, ProgramTest

DEPARTMENT = EXAMPLES / "department.csv"
THREE_CLASSES = "--classes=high:20,middle:5,low:1"


def chosen_of(answer):
    [chosen] = [each for each in answer["candidates"] if each["chosen"]]
    return chosen


class TuneTest(ProgramTest):
    def write_rows(self, name, rows):
        return self.write(name, ",".join(rows[0]), *(
            ",".join(map(str, row.values())) for row in rows))

    def settings(self, name="c"):
        """The lines of a configuration, without its comments."""
        return [line for line in (self.folder / name).read_text().splitlines()
                if line and not line.startswith("#")]


class Tune(TuneTest):
    def distorted(self, name, seed):
        """A log whose scores rank well but promise far too much."""
        rows = self.rows(self.generate(
            name, "--cases=20000", "--load=0.85", "--auc=0.9", f"--seed={seed}",
            "--read_distribution=lognormal"))
        for row in rows:
            row["score"] = str(float(row["score"]) ** 0.2)
        return self.write_rows(name, rows)

    def test_the_choice_holds_on_another_log(self):
        answer = self.json("tune", self.distorted("a.csv", 1), "--output=c",
                           "--policy=priority,beta", "--cheapest")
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

    def test_caps(self):
        words = ["tune", EXAMPLES / "department.csv", "--readers=2",
                 "--output=c"]
        self.refused(1, "no policy meets the caps", *words, "--cap_wait=5")
        self.assertEqual(list(self.folder.iterdir()), [])
        answer = self.json(*words, "--cap_wait=240", "--cap_interruptions=0.2")
        chosen = chosen_of(answer)
        self.assertLessEqual(chosen["worst_wait"], 240)
        self.assertLessEqual(chosen["set_asides_per_reader_hour"], 0.2)
        replayed = self.json("replay", words[1], "--config=c")
        self.assertEqual(replayed["assumptions"]["max_wait"],
                         chosen["max_wait"])
        self.assertLess(replayed["policies"][1]["versus_baseline"]["high"], 1)

    def test_classes_and_procedures_survive_the_file(self):
        config = f"--config={EXAMPLES}/four_levels.textproto"
        rows = self.rows(self.generate("log.csv", config, "--load=0.7"))
        for k, row in enumerate(rows):
            row["procedure"] = '"CT ""head""\n#é"' if k % 2 else "film"
            row["read_minutes"] = 15 if k % 2 else 5
        log = self.write_rows("log.csv", rows)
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

    def test_paths_resolve_from_the_files_own_folder(self):
        rows = self.rows(self.generate("all.csv", "--load=0.8", "--auc=0.9"))
        ai = [{"case_id": k, "score": row.pop("score")}
              for k, row in enumerate(rows)]
        for k, row in enumerate(rows):
            row["case_id"] = k
        log = self.write_rows("log.csv", rows)
        flags = ["--join=" + self.write_rows("ai.csv", ai),
                 "--roster=" + self.write("r.csv", "reader,speed", "A,1.1")]
        (self.folder / "out").mkdir()
        self.call("tune", log, *flags, "--output=out/c")
        self.assertEqual(self.json("replay", log, "--config=out/c"),
                         self.json("replay", log, "--config=out/c", *flags))

    def test_a_roster_may_be_a_pipe(self):
        roster = "reader,start_minutes,end_minutes\nA,0,99999\nB,0,99999\n"
        words = ["tune", DEPARTMENT, "--output=c", "--format=json"]
        piped = self.call(*words, "--roster=/dev/stdin", input=roster)
        self.assertIn("not a file that can be read again", piped.stderr)
        filed = self.call(*words, "--roster=" + self.write("r.csv", roster))
        self.assertEqual(piped.stdout, filed.stdout)

    def test_a_department_and_the_version_that_it_needs(self):
        flags = ["--levels=ed:8:60,op:1:720", "--devices=bleed,clot"]
        log = self.generate("log.csv", *flags, "--sections=neuro,body",
                            "--load=0.85", "--readers=2", "--cases=4000")
        flags.append("--roster=" + self.write(
            "r.csv", "reader,sections,speed", "A,neuro,0.8", "B,,1.3"))
        answer = self.json("tune", log, *flags, "--output=c")
        self.assertIn("version: 2", self.settings())
        self.assertEqual([each["protocol"] for each in answer["protocols"]],
                         ["combined", "pooled", "ranked"])
        replayed = self.json("replay", log, "--config=c")
        self.assertEqual(replayed["assumptions"]["estimated"], [])
        tuned = replayed["policies"][1]
        self.assertEqual((len(tuned["levels"]), len(tuned["sections"])), (2, 2))
        self.assertLess(tuned["versus_baseline"]["ratio"], 0.9)
        self.assertEqual(self.json("tune", log, *flags, "--protocol=pooled",
                                   "--output=c")["policy"], "priority")
        self.call("tune", DEPARTMENT, "--readers=2", "--output=c")
        self.assertIn("version: 1", self.settings())

    def test_too_little_address_space_never_aborts(self):
        words = [PROGRAM, "tune", DEPARTMENT, "--readers=2", "--output=c"]
        wanted = self.call(*words[1:]).stdout
        if b"__asan_init" in Path(PROGRAM).read_bytes():
            self.skipTest("the sanitizer needs far more address space")
        statuses = set()
        for megabytes in (20, 24, 28, 32, 40, 60, 100):
            limit = (megabytes << 20,) * 2
            done = subprocess.run(
                words, cwd=self.folder, capture_output=True, text=True,
                preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, limit))
            statuses.add(done.returncode)
            if done.returncode == 0:
                self.assertEqual(done.stdout, wanted)
        # 127 is the loader's, where not even the libraries fit.
        self.assertEqual(statuses - {1, 127}, {0})


class Leaks(TuneTest):
    def three_classes(self, later_is_right):
        """A classifier that names the class, and may invert at the split."""
        draw = random.Random(1)
        names = ["high", "middle", "low"]
        rows, time = [], 0
        for k in range(5000):
            time += draw.expovariate(0.085)
            [truth] = draw.choices(range(3), [1, 2, 7])
            right = k < 3000 or later_is_right
            rows.append({"arrival_minutes": round(time, 3), "read_minutes": 10,
                         "class": names[truth],
                         "predicted_class": names[truth if right else 2 - truth]})
        return self.write_rows("log.csv", rows)

    def test_a_classifier_that_turns_bad_shows_as_a_loss(self):
        ratios, files = [], []
        for later_is_right in (True, False):
            answer = self.json("tune", self.three_classes(later_is_right),
                               THREE_CLASSES, "--policy=priority", "--output=c")
            ratios.append(
                answer["later"]["policies"][1]["versus_baseline"]["ratio"])
            files.append(self.settings())
        self.assertTrue(ratios[0] < 0.8 and ratios[1] > 1.2, ratios)
        self.assertEqual(*files)
        self.assertIn("a loss on the later part",
                      " ".join(answer["later"]["warnings"]))

    def test_two_spellings_of_a_roster_give_one_answer(self):
        def stamp(minutes):
            day, minute = divmod(minutes, 1440)
            return f"2024-03-{day + 1:02} {minute // 60:02}:{minute % 60:02}"

        draw = random.Random(2)
        times = [0] + sorted(draw.randrange(20 * 1440) for _ in range(1500))
        log = self.write_rows("log.csv", [
            {"arrival": stamp(time), "read_minutes": 10, "score": score,
             "urgent": int(draw.random() < score)}
            for time in times for score in [round(draw.random() ** 4, 3)]])
        # The second reader is there only for the first week.
        shifts = [("A", 0, 30 * 1440), ("B", 0, 7 * 1440)]
        answers = [
            self.json("tune", log, "--output=c", "--roster=" + self.write(
                "r.csv", header, *(f"{name},{spell(start)},{spell(end)}"
                                   for name, start, end in shifts)))
            for header, spell in (("reader,start,end", stamp),
                                  ("reader,start_minutes,end_minutes", str))]
        self.assertEqual(*answers)

    def assert_later_part_is_unseen(self, rows, *flags):
        """Changes every cell of the later cases but their ids and arrivals."""
        draw = random.Random(3)
        split = len(rows) * 3 // 5
        changed = [dict(row) for row in rows]
        kept = {"case_id", "arrival_minutes", "arrival"}
        for column in sorted(set(rows[0]) - kept):
            for row in changed[split:]:
                if column == "read_end":
                    row[column] += timedelta(seconds=draw.randrange(180))
                else:
                    row[column] = draw.choice(rows[:200])[column]
        seen = []
        for log in (rows, changed):
            answer = self.json("tune", self.write_rows("log.csv", log), *flags,
                               "--urgent_weight=7", "--output=c")
            seen.append((self.settings(), answer["candidates"], answer["later"]))
        self.assertEqual(seen[0][:2], seen[1][:2])
        self.assertNotEqual(seen[0][2], seen[1][2])
        self.assertIn("urgent_weight: 7", seen[0][0])
        return answer

    def made_up(self, *flags):
        return self.rows(self.generate(
            "made.csv", "--load=0.8", "--auc=0.9", "--cases=2500",
            "--read_distribution=exponential", *flags))

    def test_the_later_part_changes_nothing_that_is_fitted_or_chosen(self):
        rows = self.made_up()
        for row in rows:
            row["procedure"] = int(float(row["read_minutes"]) > 10)
        self.assert_later_part_is_unseen(rows, "--cap_wait=600")

    def test_nor_with_devices_and_levels(self):
        flags = ["--levels=ed:4:60,op:1:720", "--devices=bleed,clot"]
        self.assert_later_part_is_unseen(self.made_up(*flags), *flags)

    def test_nor_on_turns_whose_lengths_are_estimated(self):
        rows = self.made_up()
        start = end = datetime(2024, 3, 1)
        for row in rows:
            arrival, read = (timedelta(seconds=int(60 * float(row.pop(name))))
                             for name in ("arrival_minutes", "read_minutes"))
            end = max(end, start + arrival) + read
            row.update(arrival=start + arrival, read_end=end, reader="A")
        answer = self.assert_later_part_is_unseen(rows)
        self.assertEqual(answer["later"]["readers_model"], "turns")


class Choice(TuneTest):
    def tuned(self, *flags):
        return self.json("tune", DEPARTMENT, "--readers=2", "--output=c", *flags)

    def test_it_is_gentler_than_the_cheapest_and_survives_slow_resuming(self):
        bold = self.tuned("--cheapest")
        cheapest = chosen_of(bold)
        self.assertEqual((cheapest["policy"], cheapest["max_wait"]),
                         ("wsrpt", None))
        self.assertFalse(bold["slow_resume"]["holds"])
        self.assertIn("--resume_factor=1.2", " ".join(bold["later"]["warnings"]))

        answer = self.tuned()
        chosen = chosen_of(answer)
        self.assertIn("least disruptive", answer["reason"])
        self.assertLess(chosen["set_asides_per_reader_hour"],
                        cheapest["set_asides_per_reader_hour"] / 5)
        self.assertLess(chosen["worst_wait"], cheapest["worst_wait"] / 3)
        self.assertTrue(answer["slow_resume"]["holds"])

    def test_the_limit_is_the_shortest_that_costs_at_most_one_percent(self):
        answer = self.tuned("--policy=priority")
        costs = {each["max_wait"]: each["weighted_turnaround"]
                 for each in answer["candidates"]}
        none = costs.pop(None)
        self.assertGreater(len(costs), 10)
        self.assertEqual(chosen_of(answer)["max_wait"],
                         min(limit for limit in costs
                             if costs[limit] <= 1.01 * none))
        self.assertEqual(chosen_of(self.tuned("--max_wait=77"))["max_wait"], 77)

    def test_a_clear_gain_is_worth_switching_for_and_none_is_not(self):
        flags = ["--load=0.85", "--cases=12000"]
        early = self.json("tune", self.generate("a", *flags, "--epsilon=0.3"),
                          "--alpha=0.1", "--output=c")
        self.assertGreater(chosen_of(early)["set_asides_per_reader_hour"], 1)
        blind = self.json("tune", self.generate("a", *flags, "--epsilon=0.5"),
                          "--alpha=0.9", "--output=c")
        self.assertEqual(blind["policy"], "fifo")

    def test_the_checks_are_replays_of_the_later_cases(self):
        answer = self.tuned("--policy=hybrid", "--flag_threshold=0.2")
        lines = DEPARTMENT.read_text().splitlines()
        later = self.write("later.csv", lines[0], *lines[1801:])
        for check, *flags in (
            (answer["slow_resume"], "--resume_factor=1.2"),
            (answer["half_followed"], "--follow=0.5"),
            (answer["checks"][0], "--alpha=0.2", "--urgent_weight=5"),
        ):
            hybrid = self.policies(later, "--config=c", *flags)["hybrid"]
            self.assertAlmostEqual(check["ratio_to_fifo"],
                                   hybrid["versus_baseline"]["ratio"])

    def test_a_sampled_search_is_as_good_as_a_full_one(self):
        log = self.generate("log", "--cases=52000", "--load=0.85", "--auc=0.9",
                            "--readers=3", "--read_distribution=lognormal")
        for flags in ([], ["--cap_wait=300", "--cheapest"]):
            sampled, full = (
                self.json("tune", log, "--readers=3", "--output=c", *flags,
                          "--policy=fifo,priority,beta,preemptive,wsrpt", *more)
                for more in ([], ["--full_search"]))
            self.assertTrue(any(c["dropped"] for c in sampled["candidates"]))
            self.assertFalse(any(c["dropped"] for c in full["candidates"]))
            self.assertEqual(sampled["later"], full["later"])
