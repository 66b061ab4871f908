"""These methods check an excavation for heave, its anchor block, a gravity wall and uplift."""

from analytic.excavation.anchor import kranz
from analytic.excavation.bearing import heave_bearing_rough, heave_bearing_smooth
from analytic.excavation.blocks import heave_blocks
from analytic.excavation.circular import heave_circle
from analytic.excavation.floor import floor_seepage, floor_uplift
from analytic.excavation.gravity_wall import wall_overturning, wall_sliding
from analytic.excavation.undrained import bjerrum_eide, prandtl, terzaghi
from analytic.registry import Method

METHODS: dict[str, Method] = {
    "terzaghi": terzaghi,
    "bjerrum-eide": bjerrum_eide,
    "prandtl": prandtl,
    "heave-blocks": heave_blocks,
    "heave-bearing-smooth": heave_bearing_smooth,
    "heave-bearing-rough": heave_bearing_rough,
    "heave-circle": heave_circle,
    "kranz": kranz,
    "wall-overturning": wall_overturning,
    "wall-sliding": wall_sliding,
    "floor-seepage": floor_seepage,
    "floor-uplift": floor_uplift,
}
