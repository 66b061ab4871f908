"""Write the Python reference, and with --pictures the sketches and the gallery."""

import argparse
from pathlib import Path

from docs.make import gallery, reference, sketches

DOCS = Path(__file__).parents[1]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m docs.make", description=__doc__)
    parser.add_argument("--pictures", action="store_true", help="this takes a few minutes")
    wants_pictures = parser.parse_args().pictures
    (DOCS / "python.md").write_text(reference.page(), "utf-8")
    if wants_pictures:
        sketches.draw(DOCS / "images")
        (DOCS / "gallery.md").write_text(gallery.page(DOCS / "images" / "gallery"), "utf-8")


if __name__ == "__main__":
    main()
