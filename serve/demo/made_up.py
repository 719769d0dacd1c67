"""A made-up hospital's HL7 messages, for the demonstration and the tests."""

import random
import time
from dataclasses import dataclass, field
from typing import Iterator, Optional

# What the feed needs to be told: its levels, and where its two AI devices speak.
CONFIG = """\
timezone: "UTC"
levels { name: "Emergency|E" weight: 4 target_minutes: 60 }
levels { name: "Inpatient|I" weight: 2 target_minutes: 240 }
levels { name: "Outpatient|O" weight: 1 target_minutes: 1440 }
devices { name: "bleed" hl7_sender: "BLEEDAI" hl7_code: "ICH" score_scale: 100 }
devices { name: "chest" hl7_sender: "CHESTAI" hl7_code: "PTX" }
"""
PATIENT = "Madeupson"
REPORT_TEXT = "Made-up findings, which must never be stored."
PROCEDURES = ("CT head without contrast", "XR chest, portable",
              "CT abdomen and pelvis", "MR knee")


def stamp(seconds: float) -> str:
    return time.strftime("%Y%m%d%H%M%S+0000", time.gmtime(seconds))


def segment(name: str, fields: dict[int, str]) -> str:
    return "|".join([name] + [fields.get(number, "")
                              for number in range(1, max(fields) + 1)]) + "\r"


class Sender:
    """One system's messages, numbered as it would number them."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.sent = 0

    def message(self, kind: str, at: float, *segments: str) -> str:
        self.sent += 1
        return (f"MSH|^~\\&|{self.name}|GENERAL|WORKLIST|GENERAL|{stamp(at)}||"
                f"{kind}|{self.name}{self.sent}|P|2.5.1\r"
                + segment("PID", {3: "1234567", 5: PATIENT + "^Pat"})
                + "".join(segments))

    def order(self, accession: str, at: float, control: str = "SC",
              status: str = "CM", stat: bool = False, level: str = "O",
              procedure: str = "XR chest", uid: str = "") -> str:
        """By default, it says that the exam is complete."""
        return self.message(
            "ORM^O01", at, segment("PV1", {2: level}),
            segment("ORC", {1: control, 5: status, 9: stamp(at)}),
            segment("OBR", {4: "^" + procedure, 18: accession, 24: "RAD",
                            27: "^^^^^" + ("S" if stat else "R")}),
            segment("ZDS", {1: uid}) if uid else "")

    def report(self, accession: str, at: float, reader: str = "",
               urgent: bool = False, status: str = "F") -> str:
        return self.message(
            "ORU^R01", at,
            segment("OBR", {18: accession, 22: stamp(at), 25: status,
                            32: reader}),
            segment("OBX", {2: "TX", 3: "18748-4^Report^LN", 5: REPORT_TEXT,
                            8: "AA" if urgent else "", 11: status}))

    def result(self, at: float, code: str, value: object, accession: str = "",
               uid: str = "") -> str:
        return self.message(
            "ORU^R01", at, segment("OBR", {18: accession, 25: "F"}),
            segment("OBX", {2: "ST", 3: code, 5: str(value), 11: "F"}),
            segment("ZDS", {1: uid}) if uid else "")


@dataclass
class Exam:
    """What truly happened, and the messages that tell of it, with their times."""
    accession: str
    completed: int
    level: str
    stat: bool
    urgent: bool
    cancelled: bool = False
    reported: Optional[int] = None
    reader: str = ""
    messages: list[tuple[int, str]] = field(default_factory=list)


def exams(seed: int, start: int, gap: float, reads: bool = True) -> Iterator[Exam]:
    """Exams without end, `gap` seconds apart on average.

    With `reads`, four radiologists report them elsewhere, in order of arrival.
    """
    chance = random.Random(seed)
    ris, lab = Sender("RIS"), Sender("LIS")
    bleed, chest = Sender("BLEEDAI"), Sender("CHESTAI")
    free = {f"reader{number}": start for number in range(1, 5)}
    clock = float(start)
    for number in range(1, 10**9):
        clock += chance.expovariate(1 / gap)
        now = int(clock)
        exam = Exam(f"A{number:06}", now, chance.choice("EIOO"),
                    stat=chance.random() < 0.05, urgent=chance.random() < 0.15)
        name, uid = exam.accession, f"2.25.{seed}.{number}"
        procedure = chance.choice(PROCEDURES)

        def order(at: int, control: str, status: str) -> None:
            exam.messages.append((at, ris.order(
                name, at, control, status, exam.stat, exam.level, procedure, uid)))

        order(now - chance.randint(300, 3600), "NW", "SC")
        order(now, "SC", "CM")
        # A device may answer before the technologist marks the exam complete.
        at = now + chance.randint(-60, 120)
        if procedure == PROCEDURES[0]:
            score = chance.betavariate(*((5, 2) if exam.urgent else (1, 9)))
            exam.messages.append(
                (at, bleed.result(at, "ICH", round(100 * score, 1), uid=uid)))
        elif procedure == PROCEDURES[1]:
            flagged = chance.random() < (0.9 if exam.urgent else 0.05)
            exam.messages.append((at, chest.result(
                at, "PTX", "POSITIVE" if flagged else "NEGATIVE", name)))
        if chance.random() < 0.2:
            exam.messages.append((now, lab.message(
                "ORU^R01", now, segment("OBR", {3: name, 24: "LAB", 25: "F"}),
                segment("OBX", {2: "NM", 3: "NA", 5: "140", 6: "mmol/L"}))))

        if chance.random() < 0.04:
            exam.cancelled = True
            order(now + chance.randint(1, 300), "CA", "")
        elif reads:
            exam.reader = min(free, key=lambda reader: free[reader])
            end = max(free[exam.reader], now + 130) + int(
                30 + chance.expovariate(1 / (3 * gap)))
            exam.reported = free[exam.reader] = end
            exam.messages.append(
                (end, ris.report(name, end, exam.reader, exam.urgent, "P")))
            if chance.random() < 0.3:
                at = end + chance.randint(60, 3600)
                exam.messages.append((at, ris.report(name, at, "attending")))
        yield exam
