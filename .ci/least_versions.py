"""Prints the least versions in pyproject.toml as constraints for pip.

With --check, it fails unless exactly those versions are installed.
"""

import re
import sys
import tomllib
from importlib.metadata import version
from pathlib import Path


def least_versions(requirements):
    for requirement in requirements:
        found = re.match(r"([\w.-]+)(?:\[.*\])?>=([\d.]+)", requirement.replace(" ", ""))
        if not found:
            sys.exit(f"pyproject.toml: {requirement!r} declares no least version")
        yield found[1], found[2]


def without_zeros(number):
    return re.sub(r"(\.0)+$", "", number)


settings = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))
project = settings["project"]
extras = project["optional-dependencies"]
tested = dict(least_versions(project["dependencies"] + extras["test"] + extras["interactive"]))
if sys.argv[1:] == ["--check"]:
    for name, least in tested.items():
        if without_zeros(version(name)) != without_zeros(least):
            sys.exit(f"{name} {version(name)} is installed, not {least}")
else:
    for name, least in (*tested.items(), *least_versions(settings["build-system"]["requires"])):
        print(f"{name}=={least}")
