"""A result's folder: its layout, its earlier formats, and what a rerun keeps of it."""
