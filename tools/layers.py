"""Checks that Bazel enforces the layers that docs/architecture.md lists.

Standard input is the XML of `bazel query` for the project's rules.
"""

import re
import sys
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree


def read_layers() -> dict[str, set[str]]:
    """The folders that each folder may use, itself included."""
    page = Path("docs/architecture.md").read_text(encoding="utf-8")
    section = page.split("## Layers")[1].split("\n## ")[0]
    layers: dict[str, set[str]] = {}
    for folder, uses in re.findall(r"^\| `(.+?)` \|.*\|(.*)\|$", section, re.M):
        # Rows come lowest first, so a cycle would be a KeyError here.
        below = [layers[name] for name in re.findall("`(.+?)`", uses)]
        layers[folder] = {folder}.union(*below)
    return layers


def package_of(label: str) -> str:
    return label.removeprefix("//").partition(":")[0]


def within(package: str, folder: str) -> bool:
    return not folder or (package + "/").startswith(folder + "/")


def problems(query: ElementTree.Element) -> Iterator[str]:
    layers = read_layers()

    def layer_of(package: str) -> str:
        return max((each for each in layers if within(package, each)),
                   key=len, default="")

    for rule in query.iter("rule"):
        name = rule.attrib["name"]
        own = layer_of(package_of(name))
        if not own:
            continue
        for used in rule.findall("rule-input"):
            label = used.attrib["name"]
            if layer_of(package_of(label)) not in layers[own] | {""}:
                yield f"{name} uses {label}"
        for entry in rule.findall("list[@name='visibility']/label"):
            seen_from, _, reach = entry.attrib["value"][2:].partition(":")
            users = {layer_of(seen_from)}
            if reach == "__subpackages__":
                users |= {each for each in layers if within(each, seen_from)}
            for user in sorted(users - {""}):
                if own not in layers[user]:
                    yield f"{name} is visible to {user}"


def main() -> int:
    found = list(problems(ElementTree.parse(sys.stdin).getroot()))
    for problem in found:
        print(f"{problem}, against docs/architecture.md", file=sys.stderr)
    return int(bool(found))


if __name__ == "__main__":
    sys.exit(main())
