"""The C API, called as another language would: through the shared library."""

import ctypes as c
import math
import os
import tempfile
import unittest

OK, INVALID, NOT_FOUND, CONFLICT, REFUSED, UNAVAILABLE, DAMAGED = range(7)
IDLE, OPEN, CONTINUE, RESUME = range(4)
WAITING, IN_HAND, SET_ASIDE, FINISHED = range(3, 7)

Clock = c.CFUNCTYPE(c.c_int64, c.c_void_p)
Warn = c.CFUNCTYPE(None, c.c_void_p, c.c_char_p)


def structure(**fields):
    return type("Structure", (c.Structure,), {"_fields_": [*fields.items()]})


Options = structure(
    directory=c.c_char_p, config_path=c.c_char_p, capacity=c.c_uint32,
    overflow=c.c_uint32, readers=c.c_uint32, absent_after=c.c_int64,
    clock=Clock, warn=Warn, context=c.c_void_p)
Study = structure(
    id=c.c_char_p, procedure=c.c_char_p, label=c.c_char_p,
    reference=c.c_char_p, expected_read=c.c_int64, arrived=c.c_int64,
    stat=c.c_int32)
Advice = structure(action=c.c_int, id=c.c_char * 257,
                   set_aside=c.c_char * 257, reason=c.c_char * 257)
Listed = structure(study=Study, state=c.c_int, probability=c.c_double,
                   score=c.c_double, reader=c.c_char_p, finding=c.c_char_p)
Visit = c.CFUNCTYPE(None, c.c_void_p, c.POINTER(Listed))

library = c.CDLL("pacs/libalphapoint.so")
library.alphapoint_last_error.restype = c.c_char_p


class CApiTest(unittest.TestCase):
    def setUp(self):
        self.folder = self.enterContext(tempfile.TemporaryDirectory()).encode()
        self.warnings = []
        self.options = Options(
            self.folder + b"/made/here", capacity=3,
            clock=Clock(lambda context: context),
            warn=Warn(lambda _, text: self.warnings.append(text)),
            context=1234)
        self.list = c.c_void_p()
        self.assertEqual(self.open(self.list), OK)
        self.addCleanup(lambda: library.alphapoint_close(self.list))

    def open(self, handle):
        return library.alphapoint_open(c.byref(self.options), c.byref(handle))

    def call(self, name, *arguments, expect=OK):
        passed = [c.byref(each) if isinstance(each, c.Structure) else each
                  for each in arguments]
        status = getattr(library, "alphapoint_" + name)(self.list, *passed)
        error = library.alphapoint_last_error()
        self.assertEqual((status, bool(error)), (expect, expect != OK), error)

    def listed(self):
        rows = []

        def visit(_, row):
            row = row.contents
            rows.append((row.study.id, row.state, row.reader, row.study.arrived,
                         None if math.isnan(row.score) else row.score))

        self.call("list", None, None, Visit(visit), None)
        return rows

    def test_every_call(self):
        long = b"x" * 256
        advice = Advice()
        for name in (b"a", long, b"c"):
            self.call("admit", Study(name))
        self.call("admit", Study(b"d"), expect=REFUSED)
        self.assertIn(b"study d is refused", self.warnings[0])
        self.call("cancel", b"d")
        self.call("score", b"a", c.c_double(0.9))
        self.call("flag", long, 1)
        self.call("next", b"ann", advice)
        self.assertEqual((advice.action, advice.id), (OPEN, b"a"))
        self.call("look", b"ann", b"a", b"routine", advice)
        self.assertEqual((advice.action, advice.id, advice.set_aside),
                         (OPEN, long, b"a"))
        self.assertEqual(self.listed(), [
            (b"a", SET_ASIDE, b"ann", 1234, 0.9),
            (long, IN_HAND, b"ann", 1234, None),
            (b"c", WAITING, b"", 1234, None)])
        self.call("take", b"bo", long, advice, expect=CONFLICT)
        self.assertEqual((advice.action, advice.id), (IDLE, b""))
        self.call("put_back", b"ann", long)
        self.call("take", b"bo", long, None)
        self.call("leave", b"bo")
        self.call("finish", b"ann", b"a", None)
        state = c.c_int()
        self.call("find", b"a", c.byref(state))
        self.assertEqual(state.value, FINISHED)
        self.assertEqual([row[1] for row in self.listed()], [WAITING] * 2)
        trace = self.folder + b"/trace"
        self.call("write_trace", c.c_int64(1235), trace, expect=NOT_FOUND)
        self.call("write_trace", c.c_int64(0), b"/no/such/folder",
                  expect=UNAVAILABLE)
        self.call("write_trace", c.c_int64(0), trace)
        self.assertGreater(os.path.getsize(trace), 0)

    def test_null_pointers_and_bad_numbers_are_errors(self):
        self.call("admit", None, expect=INVALID)
        self.call("next", None, None, expect=INVALID)
        self.call("score", b"a", c.c_double(math.nan), expect=INVALID)
        self.assertEqual(library.alphapoint_cancel(None, b"a"), INVALID)
        self.assertEqual(library.alphapoint_open(None, None), INVALID)
        library.alphapoint_close(None)

    def test_a_folder_in_use_or_damaged_gives_no_handle(self):
        other = c.c_void_p(1)
        self.assertEqual((self.open(other), other.value), (CONFLICT, None))
        library.alphapoint_close(self.list)
        with open(self.options.directory + b"/journal", "r+b") as journal:
            journal.write(b"?")
        self.assertEqual(self.open(self.list), DAMAGED)
        self.assertIn(b"To recover", library.alphapoint_last_error())
