"""Check the slope and excavation methods: `python -m validation.slopes COMMAND`.

published  against the published factors of safety
sections   published sections with zones, a crack or a pond, by the slices and the bounds
pyslope    Bishop's method beside pyslope's, in value and CPU time. It needs
           `pip install colour plotly tqdm` and `pip install --no-deps pyslope==1.4.0`
bounds     every method beside the finite-element bounds

Each writes validation/results/slopes_COMMAND.md, and exits with 1 if its check fails.
"""

import argparse
import sys
from importlib import import_module

from validation.study import RESULTS, exit_status, publish


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("command", choices=("published", "sections", "pyslope", "bounds"))
    command = parser.parse_args().command
    parts, passed = import_module(f"validation.slopes.{command}").check()
    credit = f"Written by `python -m validation.slopes {command}`."
    publish(RESULTS / f"slopes_{command}.md", [parts[0], credit, *parts[1:]])
    return int(not passed)


if __name__ == "__main__":
    sys.exit(exit_status(main))
