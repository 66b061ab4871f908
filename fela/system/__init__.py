"""This package deals with the machine: cores, memory, caches, interrupts, gmsh and files."""

from typing import TYPE_CHECKING

from fela.lazy import lazy_exports

if TYPE_CHECKING:
    from fela.system.caches import cache_folders, redirect_library_caches
    from fela.system.ctrl_c import INTERRUPTED
    from fela.system.files import (
        append_csv,
        csv_text,
        locked_folder,
        read_csv,
        require_writable_file,
        require_writable_folder,
        write_atomically,
        write_csv,
        write_json,
    )
    from fela.system.gmsh_library import gmsh_session
    from fela.system.machine import (
        Share,
        free_memory,
        has_share,
        keep_within,
        return_freed_memory,
        shared_memory,
        usable_cores,
    )

__getattr__ = lazy_exports(__name__)
