"""A made-up day goes through `alphapoint serve`, which is killed on the way.

python-hl7 sends it on three connections, partly out of order and partly twice,
and takes the tiers. A sender repeats only what was not acknowledged, as an
interface engine does, so a message that was acknowledged and lost stays lost.
"""

import itertools
import os
import random
import threading
import time

import hl7.client

from serve.demo import made_up
from tests.serve.server import ServeTest, exchange, until

EXAMS = int(os.environ.get("EXAMS", 200))
KILLS = int(os.environ.get("KILLS", 10))


class Engine:
    """Sends queues of messages, each in order and on a connection of its own."""

    def __init__(self, server, queues):
        self.server = server
        self.acknowledged = 0
        self.cut_off = 0
        # Senders stop here, so that the day outlasts the kills on any machine.
        self.allowed = 0
        self.changed = threading.Condition()
        self.threads = [threading.Thread(target=self.send, args=[queue], daemon=True)
                        for queue in queues]
        for thread in self.threads:
            thread.start()

    def send(self, queue):
        client = None
        while queue:
            with self.changed:
                self.changed.wait_for(lambda: self.acknowledged < self.allowed)
            try:
                client = client or hl7.client.MLLPClient("127.0.0.1",
                                                         self.server.mllp_port)
                exchange(client, queue[0])
            except OSError:
                self.cut_off += client is not None
                client = client and client.close()
                time.sleep(0.02)
                continue
            queue.pop(0)
            with self.changed:
                self.acknowledged += 1
                self.changed.notify_all()
        if client:
            client.close()

    def run_to(self, count, allowed):
        with self.changed:
            self.allowed = allowed
            self.changed.notify_all()
            assert self.changed.wait_for(lambda: self.acknowledged >= count, 120)

    def hold(self):
        with self.changed:
            self.allowed = 0


class DayTest(ServeTest):
    def test_nothing_acknowledged_is_lost_or_counted_twice(self):
        chance = random.Random(15)
        start = int(time.time()) - 2 * 86400
        exams = list(itertools.islice(made_up.exams(15, start, 86400 / EXAMS), EXAMS))
        end = exams[-1].completed
        timed = sorted(each for exam in exams for each in exam.messages
                       if each[0] <= end)
        (self.folder / "day.hl7").write_text("".join(text for _, text in timed))
        sent = timed + chance.sample(timed, len(timed) // 10)
        sent.sort(key=lambda each: each[0] + chance.choice((0, 0, 0, 7200)))

        receiver = self.receiver()
        server = self.serve(receiver.flag)
        engine = Engine(server, [[text for _, text in sent[k::3]] for k in range(3)])
        step = len(sent) // (KILLS + 2)
        for kill in range(1, KILLS + 1):
            engine.run_to(kill * step, (kill + 1) * step)
            time.sleep(chance.random() / 500)
            server.process.kill()
            engine.hold()
            server.restart()
        engine.run_to(len(sent), len(sent))
        print(f"{len(sent)} messages, {KILLS} kills, {engine.cut_off} cut off")

        def is_cancelled(exam):
            return exam.cancelled and any(
                at <= end for at, text in exam.messages if "ORC|CA" in text)
        read = [exam for exam in exams if exam.reported and exam.reported <= end]
        waiting = [exam for exam in exams if exam not in read
                   and not is_cancelled(exam)]
        self.assertEqual(sorted(server.cases()), [exam.accession for exam in waiting])
        traced = self.traced(server)
        self.assertEqual(
            [(row["case_id"], row["reader"], row["urgent"], row["stat"])
             for row in self.rows("live.csv")],
            [(exam.accession, exam.reader, str(+exam.urgent), str(+exam.stat))
             for exam in sorted(read, key=lambda exam: exam.completed)])
        for name in list(traced)[::5]:
            events = [each["what"]
                      for each in server.ask(f"cases/{name}/history")["events"]]
            self.assertEqual(events.count("arrive"), 1, events)

        flags = (f"--config={server.config}",
                 "--policy=recorded,fifo,priority,beta")
        self.assertEqual(self.policies("day.hl7", *flags),
                         self.policies("live.trace", *flags))

        # A tier may come twice, but then it is the same message.
        until(lambda: server.metric("notify_queued") == 0)
        last = dict(receiver.tiers())
        for exam in waiting:
            self.assertEqual(last[exam.accession] == "STAT", exam.stat)
        by_id = {}
        for message in receiver.messages:
            self.assertEqual(by_id.setdefault(message["MSH.10"], str(message)),
                             str(message))
        self.assertEqual(list(by_id), sorted(by_id))
        self.assert_nothing_private(server)
