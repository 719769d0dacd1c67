"""The clock and the disk of a server under test, through machine_shim.c."""

import ctypes
import mmap
import os
import tempfile
import time

SHIM = os.path.abspath("tests/web/libmachine_shim.so")


class Controls(ctypes.Structure):
    _fields_ = [("seconds_ahead", ctypes.c_int64),
                ("disk_is_full", ctypes.c_int64),
                ("refused_writes", ctypes.c_int64)]


class Machine:
    """Start the server with `environment`, and then set `controls`.

    The disk fills only for the files in `folder`.
    """

    def __init__(self, folder):
        self.file = tempfile.NamedTemporaryFile()
        self.file.truncate(ctypes.sizeof(Controls))
        self.controls = Controls.from_buffer(mmap.mmap(self.file.fileno(), 0))
        self.environment = {"LD_PRELOAD": SHIM,
                            "MACHINE_CONTROLS": self.file.name,
                            "MACHINE_FOLDER": os.path.realpath(folder) + "/"}

    def now(self):
        """The server's time, in seconds since 1970."""
        return time.time() + self.controls.seconds_ahead

    def close(self):
        self.file.close()
