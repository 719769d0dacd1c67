"""A folder that release 1.1 served keeps all that its feed had been told."""

import shutil

from serve.demo import made_up
from tests.serve.server import Server, ServeTest, until

THEN = 1_798_000_000  # 23 December 2026.


def golden_messages():
    """What the golden folder was sent, while its receiver of tiers was down."""
    ris, bleed = made_up.Sender("RIS"), made_up.Sender("BLEEDAI")
    return [ris.order("waits", THEN, level="E"),
            bleed.result(THEN + 5, "ICH", 91, "waits"),
            ris.order("read", THEN), ris.report("read", THEN + 300, "ana", True),
            ris.order("gone", THEN + 9, "CA", ""),
            bleed.result(THEN + 20, "ICH", 80, uid="1.2")]


class GoldenTest(ServeTest):
    def test_the_feeds_notes_open_whole(self):
        receiver = self.receiver()
        server = Server(self.folder, receiver.flag)
        self.addCleanup(server.kill)
        server.directory.mkdir(mode=0o700)
        for name in ("journal", "archive"):
            shutil.copyfile("tests/golden/feed_v2/" + name, server.directory / name)
        server.start()
        until(lambda: "waits" in dict(receiver.tiers()))

        messages = golden_messages()
        server.send(*messages)
        self.assertEqual(server.metric("hl7_repeated_total"), len(messages))
        self.ris.sent = len(messages)
        server.send(self.ris.order("gone", THEN),
                    self.ris.order("late", THEN + 30, uid="1.2"))
        self.assertEqual({name: case["score"] for name, case in server.cases().items()},
                         {"waits": 0.91, "late": 0.8})
        row = self.traced(server)["read"]
        self.assertEqual((row["reader"], row["urgent"]), ("ana", "1"))
