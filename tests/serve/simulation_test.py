"""The live list's invariant, with `alphapoint serve` as the host.

SEED and DAYS choose another run.
"""

import os

from serve.demo import made_up
from tests.serve.server import Server, ServeTest
from tests.web import simulation

CONFIG = simulation.CONFIG.replace(
    'name: "bleed"', 'name: "bleed" hl7_sender: "BLEEDAI" hl7_code: "ICH"'
) + 'hl7 { fields { section: "ZSC-1" } }'


class Host(Server):
    def __init__(self, folder):
        super().__init__(folder, f"--backups={folder}/backups", config=CONFIG)
        self.ris, self.bleed = made_up.Sender("RIS"), made_up.Sender("BLEEDAI")
        self.accepted = []

    def case_id(self, study):
        return study.accession

    def settle(self):
        """An acknowledgement comes only once its message has had its effect."""

    def deliver(self, *messages):
        self.send(*messages)
        self.accepted += messages

    def order(self, study, at, control="SC", status="CM"):
        return self.ris.order(
            study.accession, at, control, status, study.stat, study.level[0].upper(),
            study.procedure, study.uid) + f"ZSC|{study.section}\r"

    def store(self, study):
        try:
            self.deliver(self.order(study, study.time))
            return True
        except ConnectionError:
            return False

    def acts(self):
        def cancel_by_message(world):
            study = world.pick()
            self.deliver(self.order(study, world.machine.now(), "CA", ""))
            world.ended(study, "cancelled")

        def report_by_message(world):
            study = world.pick()
            self.deliver(self.ris.report(study.accession, world.machine.now(), "eve"))
            world.ended(study, "finished")

        def result_comes_first(world):
            study = world.invent()
            self.deliver(self.bleed.result(study.time, "ICH", 0.25, uid=study.uid))
            study.scores["bleed"] = 0.25
            world.send(study)

        def end_comes_first(world):
            read, dropped = world.invent(state="finished"), world.invent(
                state="cancelled")
            self.deliver(self.ris.report(read.accession, read.time + 1),
                         self.order(dropped, dropped.time + 1, "CA", ""))
            world.send(read)
            world.send(dropped)

        def stranger_reports(world):
            self.send(made_up.Sender("NEWAI").report(world.pick().accession,
                                                     world.machine.now()))
            world.dismiss("unknown_sender", "NEWAI")

        def send_again(world):
            self.send(*world.random.sample(self.accepted, len(self.accepted) // 2))

        def catch_up_after_an_outage(world):
            late = [world.invent()]
            world.wait(3 * 3600)
            world.until(lambda: world.alarms("feed_silent"), "the feed is silent")
            for study in late + [world.invent()]:
                world.send(study)
            assert not world.alarms("feed_silent")

        return [cancel_by_message, report_by_message, result_comes_first,
                end_comes_first, stranger_reports, send_again,
                catch_up_after_an_outage]


class SimulationTest(ServeTest):
    def test_no_study_is_lost(self):
        host = Host(self.folder)
        counts = simulation.Simulation(host, int(os.environ.get("SEED", 1)),
                                       float(os.environ.get("DAYS", 3))).run()
        self.assertGreater(counts["send_again"], 0)
        self.assert_nothing_private(host)
