"""The machine and its files: cores, memory, caches, fonts, interrupts and atomic writes."""
