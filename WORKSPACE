workspace(name = "alphapoint")

load("//third_party:dependencies.bzl", "alphapoint_dependencies")

alphapoint_dependencies()
