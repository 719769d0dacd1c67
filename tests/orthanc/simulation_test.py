"""The live list's invariant in a real Orthanc, through days of mishaps.

SIMULATION_DAYS and SIMULATION_SEED in the environment make a longer run.
"""

import dataclasses
import glob
import os
import shutil
import time

from tests.orthanc import orthanc
from tests.web import simulation

PARTS = {"neuro": "HEAD", "body": "CHEST"}
RULES = {
    "Level": "PatientTransportArrangements",
    "Section": [{"Name": name, "BodyPartExamined": part}
                for name, part in PARTS.items()],
}


def date(seconds):
    return time.strftime("%Y%m%d", time.gmtime(seconds))


class Host:
    """Orthanc as simulation.py wants a host, and the mishaps of a PACS."""

    def __init__(self, test):
        self.test = test
        self.directory = test.folder + "/list"
        self.kill, self.log, self.request = test.kill, test.log, test.request
        self.references = {}  # Orthanc's id of each study that it holds.
        self.twins = set()

    def start(self, environment):
        self.test.environment = environment
        self.test.start(Config=self.test.config(simulation.CONFIG), **RULES)

    def case_id(self, study):
        if study in self.twins:
            return f"{study.uid}~{self.references[study][:8]}"
        return study.uid

    def store(self, study, **tags):
        self.references[study] = self.test.post(
            "/tools/create-dicom", Force=True, Tags={
                "PatientName": study.patient_name, "PatientID": study.patient,
                "StudyInstanceUID": study.uid, "StudyDate": date(study.time),
                "AccessionNumber": study.accession,
                "StudyDescription": study.procedure,
                "BodyPartExamined": PARTS[study.section],
                "PatientTransportArrangements": study.level,
                "RequestedProcedurePriority": "STAT" if study.stat else "",
                **tags})["ParentStudy"]
        return True

    def settle(self):
        self.test.settle()

    def acts(self):
        return [self.delete_and_resend, self.share_a_uid, self.merge,
                self.merge_and_die, self.correct_accession, self.replace,
                self.copy, self.send_a_report, self.fetch_a_prior,
                self.lose_a_file, self.lose_the_index, self.damage_the_journal]

    def on(self, study, route, **body):
        return self.test.post(f"/studies/{self.references[study]}/{route}",
                              **body)

    def derive(self, study, answer):
        """The study that Orthanc has made from another."""
        tags = self.test.ok("GET", "/studies/" + answer["ID"])["MainDicomTags"]
        made = dataclasses.replace(
            study, uid=tags["StudyInstanceUID"], scores=dict(study.scores),
            accession=tags["AccessionNumber"] or None)
        self.references[made] = answer["ID"]
        return made

    def delete_and_resend(self, world):
        study = world.fresh()
        world.score(study)
        self.test.ok("DELETE", "/studies/" + self.references[study])
        study.state = "cancelled"
        world.check()
        self.store(study)
        study.state = "listed"

    def share_a_uid(self, world):
        first = world.fresh()
        self.twins.add(world.fresh(uid=first.uid))
        world.dismiss("shared_uid", first.accession)

    def merge(self, world):
        target = world.fresh(stat=False, level="inpatient")
        world.finish(target, "ann", urgent=False)
        unread = world.fresh(stat=True, level="emergency")
        world.score(unread)
        self.on(target, "merge", Resources=[self.references[unread]])
        world.dismiss("merged_unread", unread.accession)
        unread.state, target.state = "cancelled", "listed"
        target.stat, target.level = True, "emergency"
        target.scores = dict(unread.scores)

    def merge_and_die(self, world):
        """The plugin may or may not have seen the merge."""
        target, unread = (world.fresh(stat=False, level="inpatient")
                          for _ in range(2))
        world.finish(target, "ann", urgent=False)
        self.on(target, "merge", Resources=[self.references[unread]])
        self.kill()
        world.start()
        world.dismiss("merged_unread", unread.accession)
        self.settle()
        if world.row(target)["state"] == "finished":
            assert world.row(unread)["marks"] == ["missing"]
            world.post(unread, "cancel")
        else:
            target.state = "listed"
        unread.state = "cancelled"

    def correct_accession(self, world):
        study = world.fresh()
        study.accession += "B"
        world.score(study, study.accession)
        self.store(study)

    def replace(self, world):
        study = world.fresh()
        world.score(study)
        answer = self.on(study, "modify", KeepSource=False,
                         Replace={"AccessionNumber": study.accession + "C"})
        world.expect(self.derive(study, answer))
        study.state = "cancelled"

    def copy(self, world):
        study = world.fresh()
        world.finish(study, "cy", urgent=True)
        for route, body in (("anonymize", {}), ("modify", {"Replace": {}})):
            copy = self.derive(study, self.on(study, route, **body))
            self.settle()
            listing = world.ok("GET", "worklist")
            assert world.whereabouts(copy, listing) == "kept_out", copy

    def send_a_report(self, world):
        study = world.expect(world.invent(state="kept_out"))
        self.store(study, Modality=world.random.choice(("SR", "PR")))
        world.check()
        self.store(study)
        study.state = "listed"

    def fetch_a_prior(self, world):
        study = world.expect(world.invent(stat=True))
        self.store(study, StudyDate=date(study.time - 400 * simulation.DAY))
        study.stat, study.level = False, simulation.LEVELS[-1]
        self.settle()
        assert "prior" in world.row(study)["marks"]

    def lose_a_file(self, world):
        """The study joins at once, and gets its STAT when the file is back."""
        self.kill()
        self.test.start(plugin=False)
        storage = self.test.folder + "/storage/??/??/*"
        before = set(glob.glob(storage))
        study = world.expect(world.invent(stat=True))
        self.store(study)
        (path,) = set(glob.glob(storage)) - before
        self.kill()
        os.rename(path, path + ".away")
        world.start()
        world.until(lambda: world.alarms("tags_unreadable"), "tags are missed")
        assert world.row(study)["state"] == "waiting"
        os.rename(path + ".away", path)
        world.until(lambda: not world.alarms("tags_unreadable"), "they are read")

    def lose_the_index(self, world):
        world.fresh()
        storage = self.test.folder + "/storage"
        self.kill()
        os.rename(storage, storage + ".away")
        world.start()
        world.until(lambda: world.alarms("studies_missing"), "they are missed")
        world.check()
        self.kill()
        shutil.rmtree(storage)
        os.rename(storage + ".away", storage)
        world.start()
        self.settle()
        for row in world.ok("GET", "worklist")["cases"]:
            held = self.request("GET", "/studies/" + row["orthanc_id"])[0] == 200
            assert not (held and "missing" in row["marks"]), row

    def damage_the_journal(self, world):
        """Orthanc stores on, and the list catches up once it is mended."""
        self.kill()
        self.test.flip_a_byte()
        world.start()
        study = world.send(world.invent())
        status, answer = self.request("GET", "cases/" + study.uid)
        assert status == 503 and "damaged" in answer["alarms"][0]["text"]
        self.kill()
        self.test.flip_a_byte()
        world.start()


class SimulationTest(orthanc.OrthancTest):
    def test_no_study_is_lost(self):
        counts = simulation.Simulation(
            Host(self), seed=int(os.environ.get("SIMULATION_SEED", 1)),
            days=float(os.environ.get("SIMULATION_DAYS", 2))).run()
        print(dict(counts))
