"""What messages do to the live list, how the wire behaves, and the tiers."""

import datetime
import os
import resource
import socket
import time
import unittest
from pathlib import Path

from serve.demo import made_up
from tests.serve.server import (ServeTest, answers, closed, control_id, framed,
                                until)

PUBLIC = Path(os.environ.get("ALPHAPOINT_PUBLIC_DATA", "/nonexistent")) / "hl7"


def seconds(text):
    return datetime.datetime.fromisoformat(text).timestamp()


class MeaningTest(ServeTest):
    def test_an_exam_joins_is_scored_and_closes_at_its_messages_times(self):
        server, ris, then = self.serve(), self.ris, self.then
        server.send(self.bleed.result(then + 5, "ICH", 91, uid="1.2"),
                    ris.order("A/1", then - 600, "NW", "SC", uid="1.2"),
                    ris.order("B", then - 60))
        self.assertEqual(list(server.cases()), ["B"])
        server.send(ris.order("A/1", then, level="E"))
        cases = server.cases()
        self.assertEqual(list(cases), ["A/1", "B"])
        self.assertEqual((cases["A/1"]["score"], cases["A/1"]["level"]),
                         (0.91, "Emergency"))
        self.assertEqual(server.alarms("unmatched_result"), [])
        server.send(ris.report("A/1", then + 300, "ana", urgent=True),
                    ris.order("B", then, "CA", ""))
        self.assertEqual(server.cases(), {})
        row = self.traced(server)["A/1"]
        self.assertEqual(
            [seconds(row[name]) - then
             for name in ("arrival", "bleed_scored_at", "read_end")], [0, 5, 300])
        self.assertEqual((row["reader"], row["urgent"]), ("ana", "1"))
        self.assertEqual(server.ask("cases/B/history")["events"][-1]["by"],
                         "HL7 RIS")
        self.assert_nothing_private(server)

    def test_old_and_repeated_messages_undo_nothing_across_a_restart(self):
        server, ris, then = self.serve(), self.ris, self.then
        old = [ris.order("gone", then), ris.order("read", then),
               ris.order("stat", then), self.bleed.result(then, "ICH", 90, "stat")]
        later = [ris.order("gone", then + 9, "CA", ""), ris.report("read", then + 9),
                 ris.order("stat", then + 9, "XO", "", stat=True),
                 self.bleed.result(then + 9, "ICH", 10, "stat")]
        server.send(*later)
        for _ in range(2):
            server.restart()
            server.send(*old)
            self.assertEqual(
                [server.state(name) for name in ("gone", "read", "stat")],
                ["cancelled", "finished", "waiting"])
            case = server.cases()["stat"]
            self.assertEqual((case["stat"], case["score"]), (True, 0.1))
        self.assertEqual(server.metric("hl7_repeated_total"), 4)

        # Nor do they undo what a person has done since. New messages do.
        server.ask("cases/gone/reopen", {})
        server.ask("cases/read/reopen", {})
        server.ask("cases/stat/order", {"stat": False})
        server.send(*later)
        self.assertEqual([case["stat"] for case in server.cases().values()],
                         [False] * 3)
        server.send(ris.report("read", then + 99), ris.order("gone", then + 99, "CA"))
        self.assertEqual(list(server.cases()), ["stat"])

    def test_only_a_source_of_reports_closes_a_case(self):
        server, then = self.serve(), self.then
        dictation, pacs = made_up.Sender("DICTATE"), made_up.Sender("PACS")
        server.send(*(self.ris.order(name, then) for name in "ABC"),
                    self.bleed.result(then, "ICH", 5, "A"),
                    dictation.report("B", then + 60), pacs.report("C", then + 60))
        self.assertEqual(len(server.cases()), 3)
        self.assertEqual(len(server.alarms("unknown_sender")), 2)
        server.send(pacs.order("Z", then, "CA"), self.bleed.order("Y", then, "CA"),
                    self.bleed.report("A", then))
        self.assertEqual(sorted(server.cases()), ["A", "B"])
        server.restart()
        self.assertIn("DICTATE", "".join(server.alarms("unknown_sender")))
        server.config.write_text(
            made_up.CONFIG + 'hl7 { senders { name: "dictate" reports: true } }')
        server.restart()
        self.assertEqual(list(server.cases()), ["A"])
        self.assertEqual(server.alarms("unknown_sender"), [])

    def test_a_message_sent_again_is_read_under_a_mended_mapping(self):
        server, then = self.serve(), self.then
        messages = [self.ris.order("A", then, status="EC"),
                    made_up.Sender("NEWAI").result(then, "PE", 0.9, "A")]
        server.send(*messages)
        self.assertEqual(server.cases(), {})
        self.assertIn("starting a new, empty list", server.log())
        server.config.write_text('hl7 { codes { complete: "EC" } }'
                                 'devices { name: "pe" hl7_sender: "NEWAI" }')
        server.restart()
        server.send(*messages, *messages)
        self.assertEqual(server.cases()["A"]["score"], 0.9)
        self.assertEqual(server.metric("hl7_repeated_total"), 2)
        self.assertEqual(server.log().count("starting a new"), 1)

    def test_a_report_that_may_be_wrong_hides_no_exam_in_silence(self):
        server, ris, then = self.serve(), self.ris, self.then
        server.send(ris.report("reused", then - 40 * 86400),
                    ris.order("reused", then - 60, "NW", "SC"),
                    *(ris.order(name, then) for name in ("reused", "wrong", "odd")),
                    ris.report("wrong", then).removesuffix("F\r") + "W\r",
                    ris.report("odd", then, status="Final"))
        self.assertEqual(sorted(server.cases()), ["odd", "wrong"])
        self.assertEqual(len(server.alarms("accession_reused")), 1)
        self.assertRegex(" ".join(server.alarms("unreadable_message")),
                         "(?=.*withdraws a report)(?=.*signed_report)")

    def test_what_cannot_be_resolved_raises_an_alarm_until_it_is(self):
        server = self.serve(more="hl7 { silent_minutes: 0.01 }")
        until(lambda: server.alarms("feed_silent"))
        server.config.write_text(made_up.CONFIG)
        server.restart()
        ris, bleed, then = self.ris, self.bleed, self.then
        server.send(ris.order("A", then), bleed.result(then, "ICH", 140, "A"),
                    bleed.result(then, "ICH", 99, "job7", uid="1.9"),
                    ris.order("B", time.time() + 7200))
        self.assertIn("score_scale", server.alarms("unreadable_message")[0])
        self.assertIn("120 minutes ahead", server.alarms("feed_clock")[0])
        self.assertTrue(server.alarms("unmatched_result"))
        server.send(bleed.result(then, "ICH", 14, "A"),
                    ris.order("C", then, uid="1.9"))
        self.assertEqual(server.ask("worklist")["alarms"], [])
        self.assertEqual(server.cases()["C"]["score"], 0.99)

        server.send(ris.order("", then),
                    ris.order("D", then).replace(made_up.stamp(then), ""))
        server.restart()
        self.assertEqual(len(server.alarms("unreadable_message")), 2)
        self.assertIn("D", server.cases())
        self.assert_nothing_private(server)

    @unittest.skipUnless(PUBLIC.is_dir(), "needs ALPHAPOINT_PUBLIC_DATA")
    def test_public_messages_are_accepted_and_admit_nothing(self):
        server = self.serve()
        paths = sorted(PUBLIC.glob("[0-9]*"))
        with server.link() as link:
            for path in paths:
                link.sendall(b"\x0b" + path.read_bytes().strip(b"\x0b\x1c\r\n")
                             + b"\x1c\r")
            link.shutdown(socket.SHUT_WR)
            codes = [code for code, _ in answers(link, len(paths))]
        # One is an empty batch, one asks for no answer, and four for a commit's.
        self.assertEqual(sorted(codes), ["AA"] * (len(paths) - 6) + ["CA"] * 4)
        self.assertEqual(server.metric("hl7_messages_total"), len(paths) - 1)
        self.assertEqual(server.cases(), {})
        self.assertEqual(server.alarms("unreadable_message"), [])


class WireTest(ServeTest):
    def test_senders_need_not_wait_and_frames_split_anywhere(self):
        server = self.serve()
        links = [server.link() for _ in range(3)]
        messages = [[self.ris.order(f"{k}-{i}", self.then) for i in range(count)]
                    for k, count in enumerate((2, 300, 700))]
        for byte in b"stray\r\n".join(map(framed, messages[0])):
            links[0].send(bytes([byte]))
        for link, sent in zip(links[1:], messages[1:]):
            link.sendall(b"".join(map(framed, sent)))
        for link, sent in zip(links, messages):
            self.assertEqual(answers(link, len(sent)),
                             [("AA", control_id(each)) for each in sent])
            link.close()
        self.assertEqual(server.metric("backlog"), 1002)

    def test_large_and_foreign_messages_do_not_stall_the_feed(self):
        server = self.serve(more="hl7 { max_message_megabytes: 4 }")
        ris, then = self.ris, self.then

        def pdf(megabytes):
            return "OBX|2|ED|PDF||^^^Base64^" + "A" * (megabytes << 20) + "\r"
        sent = [ris.order("A", then), ris.report("A", then + 1) + pdf(3),
                ris.message("MDM^T02", then, pdf(5)), ris.order("B", then),
                ris.report("B", then + 1) + pdf(5), "not HL7", ris.order("C", then)]
        with server.link() as link:
            link.sendall(b"".join(map(framed, sent)))
            self.assertEqual([code for code, _ in answers(link, len(sent))],
                             ["AA", "AA", "AA", "AA", "AR", "AR", "AA"])
        self.assertEqual(list(server.cases()), ["B", "C"])
        self.assertEqual(server.metric("hl7_passed_over_total"), 1)
        self.assertEqual(len(server.alarms("unreadable_message")), 2)

    def test_idle_connections_make_way_and_are_closed(self):
        server = self.serve(more="hl7 { max_connections: 2 }")
        with server.link() as first, server.link():
            server.send(self.ris.order("A", self.then))
            self.assertTrue(closed(first))
        server.config.write_text(made_up.CONFIG + "hl7 { idle_minutes: 0.002 }")
        server.restart()
        with server.link() as link:
            self.assertTrue(closed(link))

    def test_nothing_is_acknowledged_that_the_disk_did_not_take(self):
        server = self.serve()
        server.send(self.ris.order("A", self.then))
        message = self.ris.order("B", self.then)
        limit = resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE)
        resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (1, limit[1]))
        with self.assertRaises(ConnectionError):
            server.send(message)
        self.assertTrue(server.alarms("feed_stalled"))
        self.assertEqual(list(server.cases()), ["A"])
        resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, limit)

        def resent():
            try:
                server.send(message)
                return True
            except ConnectionError:
                return False
        until(resent)
        self.assertEqual(list(server.cases()), ["A", "B"])
        self.assertEqual(server.alarms("feed_stalled"), [])


class NotifyTest(ServeTest):
    def test_a_tier_is_sent_whenever_it_changes(self):
        receiver = self.receiver()
        server, ris, then = self.serve(receiver.flag), self.ris, self.then
        odd = "B|^&~\\"
        server.send(ris.order("A", then),
                    self.bleed.result(then, "ICH", 1, "A"),
                    self.bleed.result(then + 1, "ICH", 99, "A"),
                    ris.order("B\\F\\\\S\\\\T\\\\R\\\\E\\", then, stat=True))
        server.ask("cases/A/order", {"stat": True})
        server.send(ris.report("A", then + 9), ris.report("C", then + 9),
                    ris.order("C", then), ris.order("D", then))
        until(lambda: ("D", "ROUTINE") in receiver.tiers())
        self.assertEqual(receiver.tiers(), [
            ("A", "ROUTINE"), ("A", "HIGH"), (odd, "STAT"), ("A", "STAT"),
            ("D", "ROUTINE")])
        for message in receiver.messages:
            self.assertEqual([str(segment[0]) for segment in message],
                             ["MSH", "OBR", "OBX"])
            self.assertEqual((message["MSH.9.1.1"], message["OBR.25"]), ("ORU", "R"))
        # An engine may copy our tiers back to us.
        server.send(str(receiver.messages[-1]))
        self.assertEqual(server.ask("worklist")["alarms"], [])

    def test_the_queue_outlasts_a_restart_and_a_refusal_holds_up_no_other(self):
        receiver = self.receiver()
        receiver.answer = lambda accession: None
        server = self.serve(receiver.flag, more="""hl7 { notify {
            code: "PRI^Priority" tiers { value: "1" min_weight: 3.9 }
            tiers { value: "2" } } }""")
        server.send(self.ris.order("A", self.then, level="E"),
                    self.ris.order("B", self.then))
        until(lambda: server.alarms("notify_failing"))
        server.kill()
        receiver.answer = lambda accession: "AE" if accession == "A" else "CA"
        server.start()
        until(lambda: "refuses" in "".join(server.alarms("notify_failing")))
        self.assertEqual(receiver.tiers(), [("B", "2")])
        receiver.answer = lambda accession: "AA"
        until(lambda: not server.alarms("notify_failing"))
        self.assertEqual(receiver.tiers(), [("B", "2"), ("A", "1")])
        self.assertEqual(receiver.messages[0]["OBX.3.1.2"], "Priority")
        self.assertEqual(server.metric("notify_queued"), 0)

    def test_going_live_sends_the_tiers_of_the_waiting_cases_alone(self):
        server, receiver = self.serve(), self.receiver()
        server.send(self.ris.order("A", self.then), self.ris.order("B", self.then),
                    self.ris.report("A", self.then + 1))
        server.flags.append(receiver.flag)
        server.restart()
        self.assertEqual(until(receiver.tiers), [("B", "ROUTINE")])
