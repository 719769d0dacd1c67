"""Workbooks give the same log as their CSV, and bad ones are refused by name.

files/libreoffice.xlsx is files/libreoffice.csv as LibreOffice 7.4 saves it:
    soffice --headless --convert-to xlsx \
        --infilter=CSV:44,34,76,1,,1033,false,true,false,false,false,,true FILE
"""

import datetime
import random
import shutil
import zipfile

import openpyxl
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from tests.cli.program import ProgramTest

HEADER = ["case_id", "Patient Name", "arrival", "read_minutes", "score",
          "urgent", "reader"]


def cases(count):
    rng = random.Random(1)
    start = datetime.datetime(2024, 3, 13)
    return [[70000 + i, "Doe^Jane",
             start + datetime.timedelta(seconds=rng.randrange(10**6)),
             datetime.timedelta(seconds=rng.randrange(60, 10**5)),
             rng.randrange(1000) / 1000 if i % 9 else None, i % 7 == 0,
             rng.choice(["Zoë", "a & <b>", "+1", "@x"])] for i in range(count)]


class WorkbookTest(ProgramTest):
    def book(self, name, epoch=None, **sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        if epoch:
            book.epoch = epoch
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        book.save(self.folder / name)
        return name

    def csv(self, name, rows):
        return self.write(name, *(",".join(
            "" if cell is None else f'"{cell}"' for cell in row)
            for row in rows))

    def imported(self, *words):
        self.call("import", *words, "--output=out.csv")
        return (self.folder / "out.csv").read_text()

    def rewritten(self, name, change):
        """A copy of the workbook, with `change` made to its first sheet."""
        with zipfile.ZipFile(self.folder / name) as old, zipfile.ZipFile(
                self.folder / "new.xlsx", "w", zipfile.ZIP_DEFLATED) as new:
            for part in old.namelist():
                data = old.read(part)
                sheet = part.endswith("sheet1.xml")
                new.writestr(part, change(data) if sheet else data)
        return "new.xlsx"

    def test_both_date_systems_match_the_csv(self):
        rows = [HEADER, *cases(2500)]
        wanted = self.imported(self.csv("log.csv", rows))
        self.assertIn(",'+1\n", wanted)
        titled = [["Turnaround, March"], [], *([None, *row] for row in rows),
                  ["Total", None, None, None, "=SUM(E4:E9)"]]
        for epoch in (None, CALENDAR_MAC_1904):
            self.assertEqual(
                self.imported(self.book("log.xlsx", epoch, a=titled)), wanted)
        self.call("import", "log.xlsx", "--output=log.trace")
        self.assertNotIn(b"Doe", (self.folder / "log.trace").read_bytes())

    def test_libreoffice_with_formulas_matches_the_csv(self):
        shutil.copy("tests/faults/files/libreoffice.xlsx", self.folder)
        self.assertEqual(self.imported("libreoffice.xlsx").splitlines(), [
            "case_id,arrival,read_minutes,score,urgent,reader",
            "A1,2024-03-13T08:00:00Z,10.5,0.125,0,Zoë",
            "A2,2024-03-13T20:05:30Z,1500,0.9,1,r2",
            "A3,2024-03-14T00:00:00Z,2,0.5,0,R3"])

    def test_inline_and_rich_strings(self):
        name = self.book("a.xlsx", a=[HEADER, *cases(1)])
        row = (b'<row><c t="inlineStr"><is><r><t>=1</t></r><r><t>+1</t></r>'
               b'<rPh><t>no</t></rPh></is></c><c r="C3" t="d"><v>2024-03-13T'
               b'08:00:00</v></c><c><f>1+1</f><v>2</v></c><c t="e"><v>#N/A</v>'
               b'</c><c t="b"><v>0</v></c></row></sheetData>')
        name = self.rewritten(name, lambda x: x.replace(b"</sheetData>", row))
        self.assertIn("\n'=1+1,2024-03-13T08:00:00Z,2,,0,\n",
                      self.imported(name))

    def test_a_choice_of_sheet(self):
        rows = cases(6)
        name = self.book("a.xlsx", Notes=[["Made up"]],
                         March=[HEADER, *rows[:4]], April=[HEADER, *rows[3:]])
        self.refused(1, '"March", "April"; choose one with --sheet',
                     "inspect", name)
        self.refused(1, 'the sheets are "Notes"', "inspect", name, "--sheet=x")
        for words, count in (([name, "--sheet=april"], 3),
                             ([name, "--sheet=2"], 4),
                             ([f"{name}#March", f"{name}#April"], 6)):
            self.assertEqual(self.json("inspect", *words)["cases"], count)

    def test_one_workbook_holds_the_log_the_results_and_the_roster(self):
        day, time = datetime.date(2024, 3, 13), datetime.time
        name = self.book(
            "all.xlsx", CALENDAR_MAC_1904,
            Cases=[["case_id", "arrival date", "arrival time", "read_minutes",
                    "urgent"], ["a", day, time(8), 10, 0],
                   ["b", day, time(8, 5), 1.125, 1]],
            AI=[["case_id", "score"], ["a", 0.1], ["b", 0.9]],
            Rota=[["reader", "date", "start", "end"],
                  ["r", day, time(8, 10), time(17)]])
        self.assertEqual(
            self.finishes(name, "--sheet=Cases", f"--join={name}#AI",
                          f"--roster={name}", "--policy=priority"),
            [21.125, 11.125])

    def test_what_cannot_be_read_is_refused_with_what_to_do(self):
        name = self.book("a.xlsx", a=[HEADER, *cases(2)])
        data = (self.folder / name).read_bytes()
        for content, message in (
                (b"\xD0\xCF\x11\xE0\xA1\xB1\x1A\xE1" + bytes(600),
                 "old .xls workbook, or one that is encrypted"),
                (b"<html><table><tr><td>1", "save it as .xlsx"),
                (data[:len(data) // 2], "cut short")):
            (self.folder / "bad").write_bytes(content)
            self.refused(1, message, "inspect", "bad")
        for change, message in (
                (lambda x: x[:-30], "damaged"),
                (lambda x: b"<!DOCTYPE a []>" + x, "DOCTYPE"),
                (lambda x: x + b" " * (120 << 20), "unpacks past the limit")):
            self.refused(1, message, "inspect", self.rewritten(name, change))
        formula = self.book("f.xlsx", a=[["score", "urgent"], ["=1/2", 1]])
        self.refused(1, 'row 2, column "score": the formula has no stored',
                     "inspect", formula)
