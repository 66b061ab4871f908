"""This package holds commented, self-contained case files, each described by its first line."""

from importlib.resources import files

from analytic.site.checks import check_choice


def example_names() -> list[str]:
    """Return the names of the examples, in alphabetical order."""
    names = (file.name for file in files(__name__).iterdir())
    return sorted(name.removesuffix(".toml") for name in names if name.endswith(".toml"))


def example_text(name: str) -> str:
    """Return the case file of an example, or raise `InputError` if none has this name."""
    name = name.lower().removesuffix(".toml").replace("_", "-")
    check_choice("example", name, example_names())
    return (files(__name__) / f"{name}.toml").read_text("utf-8")
