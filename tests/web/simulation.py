"""Days of a department against a real host of the live list, from one seed.

After every step it checks the invariant: each study that the host has
acknowledged is on the list, left it by a recorded act, was kept out by a stated
rule, or is named in an alarm. It also keeps a model of where each study should
be, with what accession, priority and scores, and holds the list to that.

A host is an object with these members. Its configuration is CONFIG.

  directory           the list's folder
  start(environment)  starts the server with these added variables, and returns
                      once it answers
  kill()
  request(method, path, body=None)
                      gives a status and a parsed body; the path is under
                      /alphapoint/
  log()               all that the server has printed
  case_id(study)
  store(study)        sends a study. True once it is acknowledged; after False
                      the simulation sends it again later
  settle()            returns when all that was acknowledged is dealt with
  acts()              functions of the simulation that make events of the host's
                      own kinds. They tell the model by `ended` and `expect`.
"""

import collections
import dataclasses
import os
import random
import shutil
import tempfile
import time

from tests.web.machine import Machine

CONFIG = """
levels { name: "emergency|E" weight: 8 target_minutes: 60 }
levels { name: "inpatient|I" weight: 3 target_minutes: 240 }
levels { name: "outpatient|O" weight: 1 target_minutes: 720 }
devices { name: "bleed" }
devices { name: "fracture" }
"""
LEVELS = ("emergency", "inpatient", "outpatient")
SECTIONS = ("neuro", "body")
DEVICES = ("bleed", "fracture")
READERS = ("ann", "bo", "cy")

SURNAME = "Madeup"  # Every patient's, so that a leak is easy to find.
STEPS_A_DAY = 50
DAY = 24 * 3600
PATIENCE_SECONDS = 60


@dataclasses.dataclass(eq=False)
class Study:
    uid: str
    accession: str
    patient_name: str
    stat: bool
    level: str
    section: str
    procedure: str
    time: float  # When it was done, in seconds by the server's clock.
    # "listed", "finished", "cancelled" or "kept_out".
    state: str = "listed"
    scores: dict = dataclasses.field(default_factory=dict)
    patient: str = ""  # An id, for a host that has patients.


class Simulation:
    def __init__(self, host, seed, days):
        self.host, self.seed, self.days = host, seed, days
        self.random = random.Random(seed)
        self.machine = Machine(host.directory)
        self.studies = []  # Those that the host has acknowledged.
        self.unsent = []
        self.made = 0
        self.confirmed = {}  # By study: the state in which its record was read.
        self.story = []
        self.counts = collections.Counter()

    def run(self):
        """Returns how often each act was done. Each is tried at least once."""
        common = ([self.arrive] * 7 + [self.score] * 4 + [self.read] * 5 +
                  [self.order, self.close, self.cancel, self.reopen])
        rare = [self.score_early, self.score_nothing, self.score_too_late,
                self.walk_away, self.take_over, self.kill, self.fill_disk,
                self.jump_clock, self.restore, *self.host.acts()]
        steps = round(self.days * STEPS_A_DAY)
        plan = rare * max(1, steps // (4 * len(rare)))
        plan += self.random.choices(common, k=max(0, steps - len(plan)))
        self.random.shuffle(plan)
        try:
            self.start()
            for act in plan:
                self.story.append(act.__name__)
                self.wait(self.random.expovariate(STEPS_A_DAY / DAY))
                if getattr(act, "__self__", None) is self:
                    act()
                else:
                    act(self)
                self.counts[act.__name__] += 1
                self.check()
            self.check_privacy()
        except AssertionError as error:
            raise AssertionError(
                f"{error}\nSeed {self.seed}, step {len(self.story)}, after "
                f"{self.story[-8:]}\n{self.host.log()[-2000:]}") from error
        finally:
            self.host.kill()
            self.machine.close()
        return self.counts

    # For acts, the host's too.

    def start(self):
        self.host.start(self.machine.environment)
        self.confirmed.clear()

    def wait(self, seconds):
        self.machine.controls.seconds_ahead += round(seconds)

    def until(self, holds, what):
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not holds():
            assert time.monotonic() < deadline, f"never saw that {what}"
            time.sleep(0.03)

    def ok(self, method, path, body=None):
        status, answer = self.host.request(method, path, body)
        assert status == 200, f"{method} {path}: {status} {answer}"
        return answer

    def post(self, study, route, **body):
        return self.ok("POST", f"cases/{self.host.case_id(study)}/{route}",
                       body)

    def alarms(self, kind=None):
        return [alarm for alarm in self.ok("GET", "worklist?limit=0")["alarms"]
                if kind in (None, alarm["kind"])]

    def dismiss(self, kind, words=""):
        """Sees that an alarm is up, and that dismissing it clears it."""
        def found():
            return [alarm for alarm in self.alarms(kind)
                    if words in alarm["text"]]
        self.until(found, f"an alarm {kind} names {words!r}")
        for alarm in found():
            self.ok("POST", "alarms/dismiss",
                    {"kind": kind, "subject": alarm["subject"]})
        assert not found(), f"the alarm {kind} stays"

    def invent(self, **fields):
        self.made += 1
        number, pick = self.made, self.random.choice
        return Study(**{
            "uid": f"2.25.{self.seed}.{number}", "accession": f"A{number:05}",
            "patient_name": f"{SURNAME}^Number{number}",
            "patient": f"P{number}", "stat": self.random.random() < 0.1,
            "level": pick(LEVELS), "section": pick(SECTIONS),
            "procedure": pick(("CT head", "XR chest")),
            "time": self.machine.now(), **fields})

    def send(self, study):
        (self.studies if self.host.store(study) else self.unsent).append(study)
        return study

    def expect(self, study):
        """The host has stored this study in a way of its own."""
        self.studies.append(study)
        return study

    def ended(self, study, state):
        study.state = state

    def pick(self, state="listed"):
        """A study in this state, listed or finished. It is made if need be."""
        studies = [each for each in self.studies if each.state == state]
        if studies:
            return self.random.choice(studies)
        study = self.fresh()
        if state == "finished":
            self.finish(study, "ann", urgent=False)
        return study

    def fresh(self, **fields):
        study = self.send(self.invent(**fields))
        self.host.settle()
        return study

    def finish(self, study, reader, urgent):
        case = self.host.case_id(study)
        self.ok("POST", f"readers/{reader}/take", {"case": case, "force": True})
        self.ok("POST", f"readers/{reader}/finish",
                {"case": case, "urgent": urgent})
        study.state = "finished"

    def row(self, study):
        case = self.host.case_id(study)
        return self.ok("GET", f"cases/{case}/history")["case"]

    # The invariant, and the model.

    def whereabouts(self, study, listing):
        """Where a study is, by the host's answers alone. None if it is lost."""
        case = self.host.case_id(study)
        if any(row["id"] == case for row in listing["cases"]):
            return "listed"
        status, answer = self.host.request("GET", f"cases/{case}/history")
        if status == 200 and answer["case"]["ended"]:
            state, ended = answer["case"]["state"], answer["case"]["ended"]
            acts = [event["what"] for event in answer["events"]]
            if state == "kept_out" and ended["why"]:
                return state
            if {"finish", "close", "cancel"} & set(acts):
                return state
        if any(study.accession in alarm["text"] for alarm in listing["alarms"]):
            return "in an alarm"
        return None

    def check(self):
        while self.unsent:
            study = self.unsent.pop(0)
            assert self.host.store(study), f"{study} is refused"
            self.studies.append(study)
        self.host.settle()
        listing = self.ok("GET", "worklist")
        rows = {row["id"]: row for row in listing["cases"]}
        for study in self.studies:
            row = rows.pop(self.host.case_id(study), None)
            if row or self.confirmed.get(study) != study.state:
                seen = self.whereabouts(study, listing)
                assert seen == study.state, f"{study} is {seen}"
                self.confirmed[study] = seen
            assert (row is not None) == (study.state == "listed"), study
            if row is None:
                continue
            scores = {each["device"]: each["score"] for each in row["results"]}
            assert (row["accession"], row["stat"], row["level"], row["section"],
                    scores) == (study.accession, study.stat, study.level,
                                study.section, study.scores), (study, row)
            age = (self.machine.now() - study.time) / 60
            assert abs(row["age_minutes"] - age) < 5, (study, row, age)
        assert not rows, f"nobody stored {rows}"

    def check_privacy(self):
        assert SURNAME not in self.host.log(), "a name is in the log"
        for folder, _, names in os.walk(self.host.directory):
            for name in names:
                with open(os.path.join(folder, name), "rb") as file:
                    assert SURNAME.encode() not in file.read(), file.name

    # An ordinary day.

    def arrive(self):
        self.send(self.invent())

    def score(self, study=None, name=None):
        study = study or self.pick()
        device, score = self.random.choice(DEVICES), self.random.random() ** 3
        self.ok("POST", f"cases/{name or self.host.case_id(study)}/score",
                {"device": device, "score": score})
        study.scores[device] = score

    def read(self):
        path = f"readers/{self.random.choice(READERS)}/"
        self.ok("POST", path + "sections", {"sections": self.random.sample(
            SECTIONS, self.random.randint(0, 2))})
        case = self.ok("POST", path + "next", {})["case"]
        if case is None:
            return
        urgent = self.random.random() < 0.2
        case = self.ok("POST", path + "look",
                       {"case": case, "urgent": urgent})["case"]
        self.ok("POST", path + "finish", {"case": case, "urgent": urgent})
        for study in self.studies:
            if self.host.case_id(study) == case:
                study.state = "finished"

    def order(self):
        study = self.pick()
        study.stat = not study.stat
        study.level = self.random.choice(LEVELS)
        study.section = self.random.choice(SECTIONS)
        self.post(study, "order", stat=study.stat, level=study.level,
                  section=study.section)

    def close(self):
        study = self.pick()
        self.post(study, "close", reader="elsewhere")
        study.state = "finished"

    def cancel(self):
        study = self.pick()
        self.post(study, "cancel")
        study.state = "cancelled"

    def reopen(self):
        self.pick("finished")
        study = self.random.choice(
            [each for each in self.studies if each.state != "listed"])
        assert self.post(study, "reopen")["state"] == "waiting"
        study.state = "listed"

    # Things that go wrong.

    def score_early(self):
        study = self.invent()
        self.score(study, study.accession)
        self.send(study)

    def score_nothing(self):
        name = self.invent().accession
        self.ok("POST", f"cases/{name}/score", {"device": "bleed", "score": 1})
        self.dismiss("unmatched_result", name)

    def score_too_late(self):
        study = self.fresh()
        self.finish(study, "bo", urgent=False)
        self.post(study, "score", device="bleed", score=0.99)
        study.scores["bleed"] = 0.99
        self.dismiss("late_flag", study.accession)

    def walk_away(self):
        """The case goes back by the clock, and a restart does not delay it."""
        study = self.pick()
        self.ok("POST", "readers/di/take",
                {"case": self.host.case_id(study), "force": True})
        self.wait(80 * 60)
        self.host.kill()
        self.start()
        assert self.row(study)["reader"] == "di"
        releases = self.host.log().count("reader di is absent")
        self.wait(45 * 60)
        self.until(
            lambda: self.host.log().count("reader di is absent") > releases,
            "the case is released with no call")
        assert self.row(study)["state"] == "waiting"

    def take_over(self):
        take = {"case": self.host.case_id(self.pick()), "force": True}
        self.ok("POST", "readers/ann/take", take)
        status, _ = self.host.request("POST", "readers/bo/take",
                                      {"case": take["case"]})
        assert status == 409
        self.ok("POST", "readers/bo/take", take)
        events = self.ok("GET", f"cases/{take['case']}/history")["events"]
        assert ("take_over", "bo") in [
            (event["what"], event["by"]) for event in events[-2:]], events

    def kill(self):
        for _ in range(3):
            self.arrive()
        self.host.kill()
        self.start()

    def fill_disk(self):
        case = self.host.case_id(self.pick())
        self.machine.controls.disk_is_full = True
        for _ in range(3):
            self.arrive()
        status, _ = self.host.request("POST", f"cases/{case}/close", {})
        assert status == 503, f"a close on a full disk gave {status}"
        assert self.alarms("disk"), "no alarm says that the disk is full"

        def accounted():
            listing = self.ok("GET", "worklist")
            return all(self.whereabouts(study, listing)
                       for study in self.studies[-3:])
        self.until(accounted, "each study is named in an alarm")
        if self.random.random() < 0.5:
            self.host.kill()
            self.start()
        self.machine.controls.disk_is_full = False
        self.until(lambda: self.host.request("GET", "worklist")[0] == 200 and
                   not self.alarms("disk") + self.alarms("study_not_listed"),
                   "the alarms clear with the disk")

    def jump_clock(self):
        """A year ahead and back. `check` then finds every age still true."""
        self.host.settle()
        for seconds, words in ((365 * DAY, "ahead"), (-365 * DAY, "back")):
            self.wait(seconds)
            self.until(lambda: any(words in alarm["text"]
                                   for alarm in self.alarms("clock")),
                       f"an alarm says that the clock went {words}")

    def restore(self):
        backup = self.ok("POST", "backup", {})["directory"]
        self.host.kill()
        with tempfile.TemporaryDirectory() as aside:
            shutil.move(backup, aside + "/backup")
            shutil.rmtree(self.host.directory)
            shutil.move(aside + "/backup", self.host.directory)
        self.start()
