"""What `replay` says of a department, checked against its own schedule."""

import csv
import datetime
import io
import math
import random
import statistics

from tests.cli.program import EXAMPLES, ProgramTest

NINE = EXAMPLES / "nine_cases.csv"
LEVELS = {"ED": (8, 30), "ward": (3, 60), "routine": (1, None)}
LEVELS_FLAG = "--levels=ED|E:8:30,ward:3:60,routine:1"
START = datetime.datetime(2024, 3, 4)


class DepartmentTest(ProgramTest):
    def write_rows(self, name, rows):
        with open(self.folder / name, "w", newline="") as file:
            writer = csv.DictWriter(file, rows[0])
            writer.writeheader()
            writer.writerows(rows)
        return name

    def department(self, count=1500, drop=(), delay=0):
        """One reader, who takes the oldest case and often pauses."""
        draw = random.Random(3)
        self.cases, now, free = [], 0, 0
        for k in range(count):
            now += round(draw.expovariate(1 / 15))
            start = max(now, free) + draw.choice([0, 0, 0, 8])
            free = start + draw.randrange(5, 16)
            urgent = draw.random() < 0.15
            self.cases.append({
                "case_id": f"c{k}", "arrival": now, "read_start": start,
                "read_end": free, "scored_at": now + delay, "reader": "one",
                "urgent": int(urgent),
                "score": round(draw.random() ** (0.5 if urgent else 6), 4),
                "section": draw.choice(["neuro", "body", "body", ""]),
                "level": draw.choice(list(LEVELS))})
        times = ("arrival", "read_start", "read_end", "scored_at")
        return self.write_rows("log.csv", [
            {key: (f"{START + datetime.timedelta(minutes=value):%F %T}"
                   if key in times else value)
             for key, value in case.items() if key not in drop}
            for case in self.cases])

    def turnarounds(self, *words):
        """The answer, and by policy each case's turnaround."""
        answer = self.json("replay", *words, "--schedule=schedule.csv")
        arrivals = {case["case_id"]: case["arrival"] - self.cases[0]["arrival"]
                    for case in self.cases}
        by_policy = {}
        for row in self.rows("schedule.csv"):
            by_policy.setdefault(row["policy"], []).append(
                float(row["finish_minutes"]) - arrivals[row["case_id"]])
        return answer, by_policy


class Groups(DepartmentTest):
    def test_levels_and_sections_agree_with_the_schedule(self):
        answer, times = self.turnarounds(self.department(), LEVELS_FLAG)
        self.assertEqual(answer["readers_model"], "turns")
        for policy in answer["policies"]:
            pairs = list(zip(self.cases, times[policy["policy"]]))
            self.assert_near(policy["weighted_turnaround"], sum(
                time * max(20 * case["urgent"], LEVELS[case["level"]][0])
                for case, time in pairs), 1e-9)
            self.assertEqual([each["name"] for each in policy["levels"]],
                             list(LEVELS))
            self.assertCountEqual([each["name"] for each in policy["sections"]],
                                  ["neuro", "body", ""])
            for key in ("level", "section"):
                for group in policy[key + "s"]:
                    self.check_group(group, [pair for pair in pairs
                                             if pair[0][key] == group["name"]])

    def check_group(self, group, pairs):
        times = sorted(time for _, time in pairs)
        met = [time <= target + 1e-9 for case, time in pairs
               if (target := LEVELS[case["level"]][1])]
        self.assertEqual(group["cases"], len(times))
        self.assertAlmostEqual(group["mean_turnaround"], statistics.mean(times))
        self.assertAlmostEqual(group["p90"],
                               times[math.ceil(len(times) * 9 / 10) - 1])
        self.assertAlmostEqual(group["max"], times[-1])
        self.assertEqual(group["within_target"],
                         sum(met) / len(met) if met else None)

    def test_a_level_may_have_the_name_of_a_class(self):
        words = ["replay", self.department(200), LEVELS_FLAG, "--policy=beta"]
        [beta] = self.json(*words)["policies"]
        [row] = csv.DictReader(io.StringIO(
            self.call(*words, "--format=csv").stdout))
        self.assertEqual(
            [int(row[key]) for key in ("routine_cases", "level_routine_cases")],
            [beta["classes"][1]["cases"], beta["levels"][2]["cases"]])
        self.assertEqual(row["readers_model"], "turns")
        table = self.call(*words).stdout
        self.assertRegex(table, r"\nED \(30 min\) +beta .* "
                         f"{beta['levels'][0]['within_target']:.1%}\n")
        self.assertRegex(table, r"\n\(none\) +beta ")

    def test_columns_that_nothing_calls_on_give_no_groups(self):
        beta = self.policies(self.department(50), "--readers=1")["beta"]
        self.assertEqual((beta["levels"], beta["sections"]), ([], []))

    def test_the_widest_table_fits(self):
        text = self.call("replay", self.department(300), LEVELS_FLAG,
                         "--max_wait=20").stdout
        self.assertLessEqual(max(map(len, text.splitlines())), 100, text)


class Harm(DepartmentTest):
    def test_urgent_delayed_agrees_with_the_schedule(self):
        answer, times = self.turnarounds(self.department(),
                                         "--policy=fifo,beta")
        extras = [after - before for case, before, after
                  in zip(self.cases, times["fifo"], times["beta"])
                  if case["urgent"] and after > before + 1e-9]
        fifo, beta = (each["urgent_delayed"] for each in answer["policies"])
        self.assertEqual(fifo,
                         {"cases": 0, "mean_extra": None, "max_extra": None})
        self.assertEqual(beta["cases"], len(extras))
        self.assertAlmostEqual(beta["mean_extra"], statistics.mean(extras))
        self.assertAlmostEqual(beta["max_extra"], max(extras))
        self.assertIn(f" {len(extras)} finish later", answer["who_waits"])

    def test_only_a_yes_or_no_can_miss(self):
        self.assertNotIn("missed",
                         self.call("replay", self.department(200)).stdout)
        self.assertIn("that the AI missed",
                      self.json("replay", NINE)["who_waits"])

    def test_the_worst_urgent_case_is_named_first(self):
        # A stream of false alarms passes two cases. The routine one fares worse.
        log = self.write("log.csv", "arrival_minutes,read_minutes,score,urgent",
                         "0,1,0.9,0", "0,1,0.1,0", "0,1,0.2,1",
                         *(f"{k},1,0.9,0" for k in range(1, 30)))
        self.assertIn(
            "the worst urgent case takes 31.0 minutes under priority, against "
            "3.0; the worst routine case takes 32.0",
            self.call("replay", log, "--policy=fifo,priority").stderr)

    def test_a_limit_that_cancels_triage_points_to_levels(self):
        log = self.generate("log.trace", "--cases=8000", "--load=0.98")
        words = ["replay", log, "--policy=fifo,priority"]
        self.assertRegex(self.call(*words, "--max_wait=60").stderr,
                         "--max_wait is cancelling triage.*--levels")
        self.assertNotIn("cancelling",
                         self.call(*words, "--max_wait=1e4").stderr)


class Claims(DepartmentTest):
    def test_simulated_readers_claim_nothing_against_recorded(self):
        log = self.department()
        fair = self.json("replay", log, "--readers=1", "--policy=fifo,beta")
        for policies in ("recorded,beta", "recorded,fifo,beta"):
            answer, times = self.turnarounds(log, "--readers=1",
                                             f"--policy={policies}")
            self.assertEqual(",".join(times), policies)
            self.assertEqual(
                ",".join(each["policy"] for each in answer["policies"]),
                policies)
            self.assertTrue(answer["finding"].startswith(fair["finding"]))
            self.assertEqual(answer["winner"], fair["winner"])
            beta, wanted = answer["policies"][-1], fair["policies"][1]
            self.assertEqual(beta["versus_fifo"], wanted["versus_baseline"])
            self.assertEqual(beta["urgent_delayed"], wanted["urgent_delayed"])
            self.assertIsNone(beta["versus_baseline"]["low"])
        for policies in ("recorded,fifo", "fifo,recorded", "beta,recorded"):
            answer = self.json("replay", log, "--readers=1",
                               f"--policy={policies}")
            self.assertIsNone(answer["winner"])
            self.assertNotIn("%", answer["finding"])

    def test_on_turns_recorded_is_a_fair_baseline(self):
        answer = self.json("replay", self.department(drop=["section"]),
                           "--policy=recorded,fifo")
        self.assertEqual(answer["judged_against"], "recorded")
        self.assertIn("is the same under fifo", answer["finding"])

    def test_the_finding_says_what_was_drawn(self):
        rates = ["--prevalence=0.15", "--sensitivity=0.75", "--specificity=0.9"]
        for drop, drawn in (([], []), (["urgent"], ["truth"]),
                            (["score", "scored_at"], ["prediction"]),
                            (["urgent", "score", "scored_at"],
                             ["truth", "prediction"])):
            answer = self.json("replay", self.department(200, drop), *rates)
            self.assertEqual(answer["drawn"], drawn)
            self.assertEqual("drawn at random" in answer["finding"],
                             bool(drawn))

    def test_fidelity_goes_by_the_local_hour(self):
        log = self.department()
        answer = self.json("replay", log, "--timezone=Asia/Kolkata",
                           "--readers=1", "--policy=fifo")
        self.assertIn("more than 25% off", answer["fidelity"]["text"])
        for hour in answer["fidelity"]["by_hour"]:
            waits = [case["read_start"] - case["arrival"] for case in self.cases
                     if case["arrival"] // 60 % 24 == hour["hour"]
                     and not case["urgent"]]
            routine = hour["classes"][1]
            self.assertEqual(routine["cases"], len(waits))
            self.assertAlmostEqual(routine["recorded_mean_wait"],
                                   statistics.mean(waits))
            self.assertLess(routine["mean_wait"], routine["recorded_mean_wait"])

    def test_a_slow_ai_gets_the_headroom(self):
        for flags, limit in (([], "at least"), (["--readers=1"], "at most")):
            words = ["--policy=fifo,priority", "--prevalence=0.15", *flags]
            prompt, slow = (
                self.json("replay", self.department(1500, ["section"], delay),
                          *words) for delay in (0, 600))
            self.assertEqual(prompt["headroom"]["faster_ai"], 0)
            costs = [each["policies"][1]["weighted_turnaround"]
                     for each in (prompt, slow)]
            headroom = slow["headroom"]
            self.assertAlmostEqual(headroom["faster_ai"],
                                   1 - costs[0] / costs[1])
            self.assertEqual(headroom["with_prompt_true_scores"],
                             prompt["headroom"]["with_true_scores"])
            self.assertGreater(headroom["faster_ai"], headroom["better_ai"])
            self.assertEqual(headroom["better_policy_is"], limit)


class Devices(DepartmentTest):
    def setUp(self):
        super().setUp()
        draw = random.Random(5)
        self.cases, now = [], 0
        for _ in range(6000):
            now += draw.expovariate(0.08)
            urgent, head = draw.random() < 0.1, draw.random() < 0.6
            flag = int(draw.random() < (0.9 if urgent else 0.05))
            self.cases.append({
                "arrival_minutes": round(now, 2), "read_minutes": 10,
                "urgent": int(urgent), "section": "head" if head else "chest",
                "bleed_flagged": flag if head else "",
                "clot_flagged": "" if head else flag,
                "coin_flagged": draw.randrange(2)})
        self.log = self.write_rows("log.csv", self.cases)
        self.flags = ["--devices=bleed,clot,coin", "--policy=fifo,priority"]

    def test_what_a_device_adds(self):
        whole = self.json("replay", self.log, *self.flags)
        self.assertIsNone(whole["left_out"])
        cost = whole["policies"][1]["weighted_turnaround"]
        answer = self.json("replay", self.log, *self.flags, "--without=bleed")
        added = answer["left_out"]
        self.assertEqual(added["devices"], ["bleed"])
        self.assertEqual(added["with_them"]["weighted_turnaround"], cost)
        self.assertEqual(added["ratio"],
                         cost / answer["policies"][1]["weighted_turnaround"])
        self.assertLess(added["high"], 1)
        useless = self.json("replay", self.log, *self.flags, "--without=coin")
        self.assert_near(useless["left_out"]["ratio"], 1, 0.02)

    def test_policies_that_ignore_the_protocol_are_named(self):
        self.assertIn("Under preemptive and beta the devices' results are",
                      self.call("replay", self.log, self.flags[0],
                                "--protocol=pooled").stderr)

    def test_inspect_describes_each_device_and_section(self):
        answer = self.json("inspect", self.log, self.flags[0])
        self.assertEqual(len(answer["devices"]), 3)
        for device in answer["devices"]:
            ran = [(case["urgent"], flag) for case in self.cases
                   if (flag := case[device["name"] + "_flagged"]) != ""]
            self.assertEqual(device["scored"], len(ran))
            self.assertAlmostEqual(device["sensitivity"], statistics.mean(
                flag for urgent, flag in ran if urgent))
        self.assertEqual(
            [(each["name"], each["cases"]) for each in answer["sections"]],
            [("head", answer["devices"][0]["scored"]),
             ("chest", answer["devices"][1]["scored"])])
        self.assertRegex(self.call("inspect", self.log, self.flags[0]).stdout,
                         rf"\nclot +urgent +{answer['devices'][1]['scored']:,}")

    def test_the_flag_keeps_what_a_file_says_of_a_device(self):
        config = self.write("c.textproto", 'devices { name: "coin" }',
                            'devices { name: "clot" flag_threshold: 0.25 }')
        answer = self.json("inspect", self.log, f"--config={config}",
                           "--devices=CLOT,bleed")
        self.assertEqual({each["name"]: each["flag_threshold"]
                          for each in answer["devices"]},
                         {"clot": 0.25, "bleed": 0.5})

    def test_a_flag_drops_the_fitted_values_that_it_outdates(self):
        devices = [f'devices {{ name: "{name}" }}' for name in ("bleed", "clot")]
        plain = self.write("plain.textproto", *devices)
        stale = self.write("stale.textproto", *devices,
                           'backgrounds { chances: 0.99 }')
        for flag in ("--without=clot", "--devices=bleed"):
            self.assertEqual(*(
                self.policies(self.log, f"--config={config}", flag,
                              "--policy=priority")
                for config in (plain, stale)))


class Inspect(DepartmentTest):
    def test_logs_with_less_in_them(self):
        whole = self.json("inspect", self.department(100))
        for drop, nulls, words in (
                (["urgent"], ["urgent", "prevalence", "auc"], "--prevalence"),
                (["score", "scored_at"], ["missed_urgent", "sensitivity"],
                 "--sensitivity"),
                (["read_start"], ["mean_read_minutes"], "--read_minutes")):
            log = self.department(100, drop)
            answer = self.json("inspect", log)
            self.assertEqual((answer["cases"], answer["readers_model"]),
                             (100, "turns"))
            for key in nulls:
                self.assertIsNone(answer[key], key)
                self.assertIsNotNone(whole[key], key)
            self.assertIn(words, self.call("inspect", log).stdout)

    def test_levels_by_the_logs_words_or_by_the_flag(self):
        log = self.department(100)
        counts = {name: sum(case["level"] == name for case in self.cases)
                  for name in LEVELS}
        for flags, wanted in (
                ([], counts),
                (["--levels=ED|ward:2,routine:1"],
                 {"ED": 100 - counts["routine"], "routine": counts["routine"]})):
            self.assertEqual(
                {each["name"]: each["cases"]
                 for each in self.json("inspect", log, *flags)["levels"]},
                wanted)


class IdleSettings(DepartmentTest):
    def test_a_flag_is_noted_exactly_when_it_changes_nothing(self):
        scores = self.department(400, ["reader", "section"])
        flags = self.generate("flags.csv", "--cases=400", "--load=0.9",
                              "--read_distribution=exponential")
        for log, policy, flag, idle in (
                (scores, "beta", "--sensitivity=0.2", True),
                (flags, "beta", "--sensitivity=0.2", False),
                (scores, "beta", "--prevalence=0.9", True),
                (flags, "beta", "--prevalence=0.9", False),
                (flags, "hybrid", "--flag_threshold=0.1", True),
                (scores, "hybrid", "--flag_threshold=0.1", False),
                (scores, "priority", "--alpha=0.1", True),
                (scores, "beta", "--alpha=0.1", False),
                (scores, "priority", "--resume_factor=2", True),
                (scores, "beta", "--resume_factor=2", False),
                (scores, "interrupt", "--look_accuracy=0.6", True),
                (scores, "beta", "--look_accuracy=0.6", False),
                (scores, "fifo", "--follow=0.5", True),
                (scores, "priority", "--follow=0.5", False),
                (scores, "fifo", "--max_wait=5", True),
                (scores, "priority", "--max_wait=5", False),
                (scores, "priority", "--expected_minutes=1", True),
                (scores, "beta", "--protocol=pooled", True),
                (scores, "beta", "--read_minutes=3", True)):
            with self.subTest(log=log, policy=policy, flag=flag):
                words = [log, f"--policy={policy}"]
                self.assertEqual(
                    self.finishes(*words) == self.finishes(*words, flag), idle)
                self.assertEqual(flag.split("=")[0] + " has no effect"
                                 in self.call("replay", *words, flag).stderr,
                                 idle)
