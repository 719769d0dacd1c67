"""Builds the runtime for a Cortex-M3, and runs it under QEMU."""

import glob
import re
import subprocess
import tempfile
import unittest

COMPILE = [
    "arm-none-eabi-g++", "-mcpu=cortex-m3", "-mthumb", "-Os", "-std=c++20",
    "-ffreestanding", "-fno-exceptions", "-fno-rtti", "-ffp-contract=off",
    "-Wall", "-Wextra", "-Wno-missing-field-initializers", "-Wno-psabi",
    "-Werror", "-Wstack-usage=1024", "-nostdlib", "-I.",
    "-ffunction-sections", "-fdata-sections",
]
# Copying memory, and the arithmetic that the processor lacks. Nothing else.
ALLOWED = re.compile(
    r"mem(cpy|move|set)|__aeabi_([df](add|sub|mul|div|cmp\w+|2\w+)"
    r"|u?[il]2[df]|u?ldivmod)")


def run(*command):
    done = subprocess.run(command, text=True, timeout=240,
                          stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                          stderr=subprocess.STDOUT)
    if done.returncode != 0:
        raise AssertionError(f"{command[0]} failed:\n{done.stdout}")
    return done.stdout


def forbidden(path):
    needed = run("arm-none-eabi-nm", "--undefined-only", "-j", path).split()
    return {name for name in needed if not ALLOWED.fullmatch(name)}


def sizes(path):
    """Bytes of code and constants, of data, and of zeroed data."""
    return [int(size) for size in
            run("arm-none-eabi-size", path).splitlines()[1].split()[:3]]


class CortexMTest(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.folder = cls.enterClassContext(tempfile.TemporaryDirectory())
        cls.runtime = f"{cls.folder}/runtime.o"
        cls.image = f"{cls.folder}/firmware.elf"
        run(*COMPILE, "-r", "-o", cls.runtime,
            *glob.glob("runtime/**/*.cc", recursive=True))
        run(*COMPILE, "-T", "tests/embedded/board.ld", "-o", cls.image,
            "-Wl,--gc-sections", "tests/embedded/firmware.cc", cls.runtime,
            "-lc", "-lgcc")
        output = run("qemu-system-arm", "-machine", "mps2-an385", "-nographic",
                     "-semihosting", "-kernel", cls.image)
        lines = re.findall(r"^(\w+)((?: \d+)+)$", output, re.MULTILINE)
        cls.printed = {name: [int(number) for number in numbers.split()]
                       for name, numbers in lines}

    def test_refers_to_no_allocator(self):
        self.assertEqual(forbidden(self.runtime), set())

    def test_an_allocator_would_be_noticed(self):
        source = f"{self.folder}/greedy.cc"
        with open(source, "w") as file:
            file.write('extern "C" void* malloc(unsigned);\n'
                       "void* F(bool c) { return c ? malloc(4) : new int; }\n")
        greedy = f"{self.folder}/greedy.o"
        run(*COMPILE, "-r", "-o", greedy, source, self.runtime)
        self.assertEqual(forbidden(greedy), {"malloc", "_Znwj"})

    def test_nine_cases_finish_as_in_the_paper(self):
        for policy, finishes in {
            "priority": [10, 20, 30, 40, 50, 60, 70, 80, 90],
            "preemptive": [10, 72, 24, 34, 78, 84, 90, 56, 66],
            "beta": [10, 50, 24, 34, 44, 60, 70, 80, 90],
        }.items():
            self.assertEqual(self.printed[policy], finishes, policy)

    def test_sections_and_levels_order_the_cases(self):
        self.assertEqual(self.printed["department"], [4, 1, 3, 0])

    def test_fits_a_small_microcontroller(self):
        code, *variables = sizes(self.runtime)
        self.assertEqual(variables, [0, 0])
        for name, size, limit in [
            ("Code of the runtime", code, 34_816),
            ("Code of the whole firmware", sizes(self.image)[0], 38_912),
            ("RAM for 256 cases", self.printed["ram"][0], 36_864),
            ("RAM for 256 cases, 4 sections and 3 levels",
             self.printed["ram"][1], 43_008),
            ("Deepest stack, by default", self.printed["stack_default"][0],
             1024),
            ("Deepest stack, in the largest configuration",
             max(self.printed["stack_largest"]), 2304),
        ]:
            print(f"{name}: {size} bytes")
            self.assertTrue(0 < size <= limit, f"{name}: {size}")
