"""The ground with one structure in it."""

from dataclasses import dataclass, replace
from math import isclose

from analytic.errors import InputError
from analytic.site.checks import located
from analytic.site.conversion import takes_case_keys
from analytic.site.excavation import Excavation
from analytic.site.field_checks import check_soils
from analytic.site.fields import Fields, Seepage
from analytic.site.footing import Footing
from analytic.site.ground import BottomWithTop, Layer, Surcharge, Water, layer_label
from analytic.site.slope import Slope
from analytic.site.trench import Slurry, Trench, WeightFromGravity
from analytic.site.zones import zone_label

STRUCTURES = ("trench", "slope", "footing", "excavation")
MAX_LAYERS = 1000
MAX_PATCHES = 100


@takes_case_keys
@dataclass(frozen=True, kw_only=True)
class Site:
    """A site is the ground with exactly one structure in it.

    A site and its parts take the keys of the case file, with a dict in place of any part. They are
    frozen; change one with `dataclasses.replace`. To read the layers from a soil table, use
    `fela.case_from_dict`.

    Parameters
    ----------
    layers : list of Layer
        The strata from the top down. The last continues downward.
    trench, slope, footing, excavation : Trench, Slope, Footing, Excavation, optional
        The structure. Give one of them.
    slurry : Slurry, optional
        The fluid in a trench, which is otherwise unsupported.
    water : Water, optional
        The water table. With none, the ground is dry.
    surcharge : Surcharge
        The loads on the surface.
    seepage : Seepage, optional
        It asks for the pore pressures of steady flow.
    fields : Fields, optional
        A pore pressure or a cohesion that is given point by point.

    Examples
    --------
    >>> import fela
    >>> site = fela.Site(
    ...     layers=[fela.Layer(bottom=30, unit_weight=18, su=25)],
    ...     trench=fela.Trench(depth=15, width=0.8, length=6),
    ...     slurry=fela.Slurry(specific_gravity=1.1),
    ...     water={"depth": 2, "unit_weight": 10},
    ... )
    >>> site.slurry.unit_weight
    11.0
    """

    layers: tuple[Layer, ...]
    trench: Trench | None = None
    slope: Slope | None = None
    footing: Footing | None = None
    excavation: Excavation | None = None
    slurry: Slurry | None = None
    water: Water | None = None
    surcharge: Surcharge = Surcharge()
    seepage: Seepage | None = None
    fields: Fields | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "layers", _with_tops_checked(self.layers))
        if self.slurry and isinstance(weight := self.slurry.unit_weight, WeightFromGravity):
            unit_weight = weight.specific_gravity * (self.water or Water).unit_weight
            object.__setattr__(self, "slurry", replace(self.slurry, unit_weight=unit_weight))
        given = [name for name in STRUCTURES if getattr(self, name) is not None]
        if len(given) != 1:
            raise InputError(
                f"give exactly one of {', '.join(STRUCTURES)}; "
                f"found {' and '.join(given) or 'none'}"
            )
        _check_layers(self.layers)
        if self.slope is not None:
            self.slope.water_line(self.water)  # refuses two descriptions of the same water
            self.slope.check_surcharge(self.surcharge.pressure)
        if self.trench is not None:
            _check_beside_trench(self.trench, self.slurry, self.surcharge)
            first, is_raised = self.layers[0], any(z > 0 for _, z in self.trench.profile)
            if is_raised and first.cohesion == first.friction_angle == 0:
                raise InputError(
                    "trench: surface: the raised ground is of the first layer's soil, which has "
                    "no strength at its top"
                )
        elif self.slurry is not None:
            raise InputError(f"slurry needs a trench; it does not apply to the {given[0]}")
        elif self.surcharge.patches:
            raise InputError(f"surcharge patches need a trench; the {given[0]} takes none")
        check_soils(self.labelled_soils, self.seepage, self.fields)
        _check_water(self, given[0])

    @property
    def soils(self) -> tuple[Layer, ...]:
        """The layers, and then any zones of the slope."""
        return (*self.layers, *(self.slope.zones if self.slope else ()))

    @property
    def labelled_soils(self) -> dict[str, Layer]:
        """The layers and a slope's zones, by the labels that messages give them."""
        zones = enumerate(self.slope.zones if self.slope else (), 1)
        layers = {layer_label(n, layer.name): layer for n, layer in enumerate(self.layers, 1)}
        return layers | {zone_label(n, zone.name): zone for n, zone in zones}

    @property
    def has_pore_field(self) -> bool:
        """Whether seepage or a given field takes the place of hydrostatic pore pressures."""
        return bool(self.seepage or (self.fields and self.fields.pore_pressure))

    @property
    def reach(self) -> float | None:
        """The distance to the sides of the model, if `seepage` or `fields` gives one."""
        given = (each.reach for each in (self.seepage, self.fields) if each)
        return next((reach for reach in given if reach is not None), None)


def _check_water(site: Site, structure: str) -> None:
    slope, pit, source = site.slope, site.excavation, "seepage" if site.seepage else "fields"
    if not (slope or pit) and (site.seepage or site.reach is not None):
        raise InputError(
            f"{'seepage' if site.seepage else 'fields: reach'} is for a slope or an excavation, "
            f"not a {structure}; give head_depth by layer, fields.pore_pressure, or a [mesh]"
        )
    if site.seepage and site.seepage.recharge and not (pit and site.water):
        raise InputError("seepage: recharge keeps up the [water] table round an excavation only")
    if pit and site.reach == 0:
        raise InputError(f"{source}: reach must be greater than 0 beside a pit")
    if slope and slope.ru and site.has_pore_field:
        raise InputError(f"slope: ru and {source} both set the pore pressure; give one")
    if slope and slope.drawdown and site.seepage:
        raise InputError("slope: a drawdown is no steady flow; remove it or seepage")
    if pit and pit.aquifer and site.has_pore_field and not site.seepage:
        raise InputError("excavation: fields.pore_pressure takes the place of aquifer; give one")
    has_table = site.water or (slope and (slope.phreatic or slope.pond_depth is not None))
    for label, soil in site.labelled_soils.items():
        is_parted = soil.saturated_unit_weight not in (None, soil.unit_weight)
        if is_parted and site.has_pore_field and not has_table and soil.head_depth is None:
            raise InputError(
                f"{label}: saturated_unit_weight needs a level water table, and {source} gives "
                "none; add [water], or give one unit_weight"
            )
        if site.trench and soil.head_depth is not None:
            heights = [z for _, z in site.trench.profile]
            if min(heights) < 0 or (soil is site.layers[0] and soil.head_depth < 0 < max(heights)):
                raise InputError(
                    f"{label}: head_depth cannot be combined with a surface that dips under the "
                    "top of the trench, nor rise into ground that is raised above it"
                )
        if slope and slope.crack and soil.head_depth is not None:
            raise InputError(f"{label}: head_depth cannot be combined with a crack; give one")
    if slope and slope.crack and (site.seepage or site.fields):
        raise InputError(f"slope: a crack cannot be combined with {source}; give one")


def _with_tops_checked(layers: tuple[Layer, ...]) -> tuple[Layer, ...]:
    """Check each `top` against the layer above and forget it, so that a contact can be moved."""
    checked: list[Layer] = []
    for number, layer in enumerate(layers, 1):
        if isinstance(layer.bottom, BottomWithTop):
            with located(layer_label(number, layer.name)):
                _check_contact(layer.bottom.top, checked)
            layer = replace(layer, bottom=float(layer.bottom))
        checked.append(layer)
    return tuple(checked)


def _check_contact(top: float, above: list[Layer]) -> None:
    expected = above[-1].bottom if above else 0.0
    if isclose(top, expected, abs_tol=1e-6):
        return
    if not above:
        raise InputError(f"top must be 0, the ground surface, not {top:g}; depths count downward")
    fault = "leaves a gap below" if top > expected else "overlaps"
    raise InputError(
        f"top ({top:g} m) {fault} {layer_label(len(above), above[-1].name)}, "
        f"which ends at {expected:g} m"
    )


def _check_layers(layers: tuple[Layer, ...]) -> None:
    if not 1 <= len(layers) <= MAX_LAYERS:
        raise InputError(f"layers: give between 1 and {MAX_LAYERS}, not {len(layers)}")
    top = 0.0
    for number, layer in enumerate(layers, 1):
        label = layer_label(number, layer.name)
        if layer.bottom <= top:
            raise InputError(
                f"{label}: bottom ({layer.bottom:g} m) must be below that of the layer above "
                f"({top:g} m); it is a depth from the ground surface, not a thickness"
            )
        if layer.cohesion_gradient < 0 and number == len(layers):
            raise InputError(
                f"{label}: cohesion_gradient must not be negative in the last layer, "
                "which continues downward"
            )
        if layer.cohesion + layer.cohesion_gradient * (layer.bottom - top) < 0:
            raise InputError(f"{label}: cohesion_gradient takes the cohesion below 0")
        top = layer.bottom


def _check_beside_trench(trench: Trench, slurry: Slurry | None, surcharge: Surcharge) -> None:
    if slurry is not None and slurry.depth > trench.depth:
        raise InputError(
            f"slurry: depth ({slurry.depth:g} m) is below the floor of the trench "
            f"({trench.depth:g} m); it is the depth of the slurry's surface"
        )
    if len(surcharge.patches) > MAX_PATCHES:
        raise InputError(f"surcharge: the limit is {MAX_PATCHES} patches")
    for number, patch in enumerate(surcharge.patches, 1):
        over_opening = patch.x[0] < trench.width / 2 and patch.x[1] > -trench.width / 2
        if trench.length is not None:
            if patch.y is None:
                raise InputError(f"patch {number}: y is missing; a panel with a length needs it")
            over_opening &= patch.y[0] < trench.length / 2 and patch.y[1] > -trench.length / 2
        if over_opening:
            raise InputError(
                f"patch {number}: x = [{patch.x[0]:g}, {patch.x[1]:g}] lies over the open trench; "
                f"x is measured from its centre line, and the faces are at ±{trench.width / 2:g} m"
            )
