"""The project's build rules."""

# Set on each target, so that a workspace that depends on us needs no flags.
# Without contraction, a log gives the same schedule on every processor.
COPTS = [
    "-std=c++20",
    "-ffp-contract=off",
    "-Wall",
    "-Wextra",
    "-Wold-style-cast",
    "-Wshadow",
    "-Wno-missing-field-initializers",
]

def ap_library(name, copts = [], **kwargs):
    native.cc_library(name = name, copts = COPTS + copts, linkstatic = True, **kwargs)

def ap_binary(name, copts = [], **kwargs):
    native.cc_binary(name = name, copts = COPTS + copts, **kwargs)

def ap_test(name, srcs = None, deps = [], copts = [], **kwargs):
    """A GoogleTest program, from NAME.cc unless `srcs` is given.

    A test's own code is left unoptimised, which halves its build time.
    """
    native.cc_test(
        name = name,
        srcs = srcs or [name + ".cc"],
        copts = COPTS + ["-O0"] + copts,
        deps = deps + ["//third_party:gtest"],
        **kwargs
    )

def ap_py_test(name, data = [], tags = [], **kwargs):
    """A unittest module, NAME.py. It runs in the root of its runfiles."""
    native.sh_test(
        name = name,
        srcs = ["//tests:run_unittest.py"],
        args = ["$(location %s.py)" % name],
        data = data + [name + ".py"],
        tags = tags + ["end_to_end"],
        **kwargs
    )

def ap_embed(name, files):
    """A library whose header, NAME.h, holds `files`: labels by constant's name."""
    pairs = ["%s $(location %s)" % pair for pair in files.items()]
    native.genrule(
        name = name + "_header",
        srcs = files.values(),
        outs = [name + ".h"],
        cmd = "$(location //tools:embed.sh) %s > $@" % " ".join(pairs),
        tools = ["//tools:embed.sh"],
    )
    native.cc_library(name = name, hdrs = [name + ".h"])
