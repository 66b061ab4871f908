"""This module holds the tuned parameters of the mesh refinement."""

from dataclasses import dataclass

from fela.certificate import MOST_DIVISIONS
from fela.solver import CheckedSettings, fraction, limited


@dataclass(frozen=True, kw_only=True, repr=False)
class RefinementSettings(CheckedSettings):
    """The tuned parameters of the adaptive mesh refinement.

    Give them to `fela.bounds` as `refinement_settings`. They change how fast the bracket closes.
    They cannot make a bound wrong, because a certificate checks every field. A round of refinement
    splits edges (h-adaptivity), coarsens idle cells in 3D, and moves the vertices (r-adaptivity).

    Parameters
    ----------
    growth : float
        The factor by which a round multiplies the cells round the mechanism.
    max_splits : int
        The most edges of one cell that a round splits. More would leave slivers.
    min_edge_score : float
        An edge is not split if its error indicator is under this fraction of the leading edges'.
    dissipation_weight, enclosure_weight : float
        The weights in that indicator of the dissipation, and of the power lost in the margins that
        enclose a given pore pressure or cohesion.
    min_structure_edge : float
        No edge along a structure is split once it is shorter than this fraction of the structure.
    coarsening_threshold : float
        Coarsening begins once a round changes the bound by less than this fraction.
    idle_score : float
        Cells whose indicator is under this fraction of the mean may be removed.
    coarsening_passes : int
        The passes of edge collapses in one round.
    min_thickness, min_thickness_ratio : float
        A collapse must leave cells whose height over size is above the first, or above the second
        times that of the thinnest cell that it replaces.
    move_steps, long_move_steps : int
        The steps of r-adaptivity in a round. The `long_` settings hold for a stress field in 3D
        after its first round, which gains most from a few long steps.
    move_gap, long_move_gap : float
        The duality gap at which the vertices move, as a multiple of the bound's estimated error.
    move_penalty_2d, move_penalty_3d, long_move_penalty : float
        The penalty on a cell's squared strain, relative to its dissipation.
    move_strain, long_move_strain : float
        The strain of a cell that one step aims at.
    max_move_strain, max_long_move_strain : float
        The largest strain of a cell in one step. A strain of 1 could invert the cell.
    move_momentum : float
        The fraction of the last move that the next one keeps.
    shape_weight, sliver_thickness : float
        The weight of the pull toward regular cells, and the height over size below which it soars.
    core_fraction : float
        The failure zone is the fewest cells that hold this fraction of the plastic flow.
    max_submodel_fraction : float
        A round works on a submodel round the failure zone if that has under this fraction of the
        cells.
    work_exponent : float
        The work of a round grows as this power of its cells.
    max_submodel_work : float
        The most work on submodels between two looks at the whole mesh, in rounds on the whole mesh.
    max_early_rounds : int
        The most rounds before the first solve in 3D.
    early_work : float
        A long run begins such rounds until it has done this much counted work.
    max_early_submodel_work : float
        On a small mechanism, any run gives them as much work as this many rounds on the whole mesh.
    max_residual, max_rejoined_residual : float
        The relative residual that a centred iterate may keep: as a rule, and where a submodel
        rejoins the whole mesh, since more would hide a rival mechanism there.
    max_zone_distance : float
        Two failure zones are in different places if their Bhattacharyya distance is more than this.
    rival_margin : float
        The upper bound changes to the lower bound's mesh if a mechanism in the lower bound's
        failure zone comes within this fraction of its own.
    inherited_guess_weight, new_jump_guess_weight : float
        The weight of the first guess in a stress that is carried to the next mesh, which keeps it
        off the yield surface: at an inherited point, and at a new velocity jump.
    dual_guess_weight : float
        The weight of the first guess in the carried duals, as a multiple of the gap.
    fan_angle_2d, fan_angle_3d : float
        The widest angle, in degrees, of a cell in the fan at a corner of cohesionless soil.
    load_fan_angle : float
        The same in the first mesh at the edge of a load or a support. Refinement narrows it.
    critical_fan_angle : float
        Each round halves the angles at a load's edge that are wider than this, times the root of
        the share by which Prandtl's closed form for that edge exceeds the bound.
    max_fan_rounds, max_corner_rounds : int
        The most rounds that build those fans, and that split corner cells which limit the bound in
        3D.
    corner_cells, corner_points : int
        Each such round adds about that many cells, if that many points at corners do half of the
        plastic work.
    max_enclosure_loss, max_enclosure_growth : float
        A first mesh is split where the margins of a given field take that fraction of the strength,
        until it has grown by that factor.
    max_enclosure_rounds : int
        The most rounds of that splitting.
    max_nesting_growth, min_nested_size : float
        Where the margins of a field of cohesion take more than `max_enclosure_loss`, a plane stress
        mesh takes the field's cells, if it grows by less than that loss times the first number. A
        cell stays if its area is under the second number times the field's.
    max_moving_roughness : float
        In plane strain, the vertices stay while a field of cohesion is further than this fraction
        from linear in the cells that yield.
    max_cubic_cells : int
        A nested mesh with more cells has quadratic stresses, unless a degree was given.
    initial_error : float
        The relative error that is assumed of a bound until its progress shows a smaller one.
    convergence_exponent, max_convergence_exponent : float
        The error falls as the number of cells to minus this power: as a rule, and at most.
    static_offset, kinematic_offset : float
        How far the optimum is assumed to lie beyond a centred iterate in 3D, relative to the error.
    dissipation_divisions : int
        The dissipation in clay is summed again with each edge divided into this many pieces,
        which may be up to 4.
    tightening_exponent, max_tightening : float
        What that sum gains is expected to fall with that power of the cells, from at most that
        fraction.
    rough_tolerance_factor : float
        An intermediate solve of a long run has this multiple of the usual tolerance.
    static_retry_factor, kinematic_retry_factor : float
        The factor on the tolerance after a certificate rejects a field. A looser stress field has
        more room for its repair, and a tighter mechanism keeps less regularisation.
    max_outer_fraction : float
        The meshed block is too small if its far boundary does more than this fraction of the work.
    max_facial_reductions : int
        The most further solves that remove directions in which soil without tension has no stress.
    zero_compression, near_zero_compression : float
        A compression under this fraction of the stress scale marks such a direction: in a stress
        field without tension, and in one with a trace of tension.
    max_singular_sine : float
        Before a stress field is solved in 3D, an edge whose four faces are within this sine of two
        planes is put into those planes.
    vertex_stiffness : float
        In rebalancing, the cost of straining the mesh relative to changing the stress.
    vertex_stiffening : float
        Each late factorisation multiplies that stiffness by this, since soft vertices may not
        settle.
    rebalancing_ridge, ridge_reduction : float
        The regularisation that lets each equation keep an imbalance within rounding, and the factor
        by which it shrinks in the equations that keep more.
    max_rebalancing_factorisations : int
        The most factorisations of one rebalancing.
    rebalancing_progress : float
        A factorisation is used again while each step cuts the imbalance to under this fraction.

    Raises
    ------
    InputError
        If a value is of the wrong type or out of its range. The message names the field.

    Examples
    --------
    >>> import fela
    >>> fela.RefinementSettings(move_steps=0, growth=2.0)  # h-adaptivity alone
    RefinementSettings(growth=2.0, move_steps=0)
    """

    growth: float = limited(1.4, at_least=1.2)
    max_splits: int = 2
    min_edge_score: float = fraction(0.02)
    dissipation_weight: float = 0.003
    enclosure_weight: float = 6.0
    min_structure_edge: float = fraction(3e-3)
    coarsening_threshold: float = 0.09
    idle_score: float = 0.15
    coarsening_passes: int = limited(4, at_least=0)
    min_thickness: float = fraction(0.03)
    min_thickness_ratio: float = fraction(0.6)
    move_steps: int = limited(6, at_least=0)
    long_move_steps: int = limited(4, at_least=0)
    move_gap: float = 0.75
    long_move_gap: float = 0.3
    move_penalty_2d: float = 0.5
    move_penalty_3d: float = 0.2
    long_move_penalty: float = 0.03
    move_strain: float = fraction(0.2)
    long_move_strain: float = fraction(0.4)
    max_move_strain: float = fraction(0.5)
    max_long_move_strain: float = fraction(0.65)
    move_momentum: float = limited(0.8, at_least=0, below=1)
    shape_weight: float = 1e-3
    sliver_thickness: float = fraction(0.01)
    core_fraction: float = fraction(0.95)
    max_submodel_fraction: float = fraction(0.7)
    work_exponent: float = 1.5
    max_submodel_work: float = 1.2
    max_early_rounds: int = limited(6, at_least=0)
    early_work: float = limited(1.8, at_least=0)
    max_early_submodel_work: float = 0.95
    max_residual: float = 0.1
    max_rejoined_residual: float = 0.03
    max_zone_distance: float = 0.6
    rival_margin: float = limited(0.01, at_least=0)
    inherited_guess_weight: float = fraction(0.01)
    new_jump_guess_weight: float = fraction(0.3)
    dual_guess_weight: float = 0.05
    fan_angle_2d: float = limited(20.0, below=180)
    fan_angle_3d: float = limited(35.0, below=180)
    load_fan_angle: float = limited(65.0, below=180)
    critical_fan_angle: float = 70.0
    max_fan_rounds: int = limited(5, at_least=0)
    max_corner_rounds: int = limited(12, at_least=0)
    corner_cells: int = 60
    corner_points: int = 10
    max_enclosure_loss: float = 0.03
    max_enclosure_growth: float = 1.5
    max_enclosure_rounds: int = limited(6, at_least=0)
    max_nesting_growth: float = limited(1000.0, at_least=0)
    min_nested_size: float = limited(0.25, at_least=0)
    max_moving_roughness: float = limited(0.02, at_least=0)
    max_cubic_cells: int = 2500
    initial_error: float = fraction(0.04)
    convergence_exponent: float = 0.8
    max_convergence_exponent: float = 2.0
    static_offset: float = 0.03
    kinematic_offset: float = 0.11
    dissipation_divisions: int = limited(3, at_most=MOST_DIVISIONS)
    tightening_exponent: float = 0.4
    max_tightening: float = 0.005
    rough_tolerance_factor: float = 6.0
    static_retry_factor: float = 8.0
    kinematic_retry_factor: float = 1 / 30
    max_outer_fraction: float = 0.25
    max_facial_reductions: int = limited(4, at_least=0)
    zero_compression: float = fraction(1e-7)
    near_zero_compression: float = fraction(1e-5)
    max_singular_sine: float = limited(0.01, at_least=0, below=1)
    vertex_stiffness: float = 0.1
    vertex_stiffening: float = 3.0
    rebalancing_ridge: float = 1e-11
    ridge_reduction: float = 10.0
    max_rebalancing_factorisations: int = 6
    rebalancing_progress: float = fraction(0.85)
