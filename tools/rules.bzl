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
    "-Wno-subobject-linkage",  # GCC takes the files of a unit for headers.
    "-Wno-unknown-warning-option",
]

def _as_one_unit(name, srcs, testonly):
    """Returns the sources of a target with its .cc files joined into one.

    Most of a compiler's time goes on library headers and their templates, and
    this way it meets them once for each target. So the files of one target
    must not use one name for two things, even in unnamed namespaces.
    """
    files = [src for src in srcs if src.endswith(".cc")]
    if len(files) < 2:
        return srcs
    native.genrule(
        name = name + "_unit",
        testonly = testonly,
        srcs = files,
        outs = [name + "_unit.cc"],
        cmd = "$(location //tools:join.sh) $(SRCS) > $@",
        tools = ["//tools:join.sh"],
        visibility = ["//visibility:private"],
    )
    return [src for src in srcs if src not in files] + [name + "_unit.cc"]

def ap_library(name, srcs = [], copts = [], testonly = False, **kwargs):
    native.cc_library(
        name = name,
        testonly = testonly,
        srcs = _as_one_unit(name, srcs, testonly),
        copts = COPTS + copts,
        linkstatic = True,
        **kwargs
    )

def ap_binary(name, srcs = [], copts = [], testonly = False, **kwargs):
    native.cc_binary(
        name = name,
        testonly = testonly,
        srcs = _as_one_unit(name, srcs, testonly),
        copts = COPTS + copts,
        **kwargs
    )

def ap_test(name, srcs = None, deps = [], copts = [], **kwargs):
    """A GoogleTest program, from NAME.cc unless `srcs` is given.

    A test's own code is left unoptimised, which halves its build time.
    """
    native.cc_test(
        name = name,
        srcs = _as_one_unit(name, srcs or [name + ".cc"], testonly = True),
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
