"""The two ways in which ground with two faces can be shaken."""

from dataclasses import replace
from math import inf

from analytic.site import Site
from analytic.slope.analysis import bishop_circle
from fela.case import Case


def shaken_faces(case: Case | Site) -> tuple[Case, ...]:
    """The case once for each face, with the one that is likelier to govern first.

    It is empty unless the case has a seismic force, two faces and no `face`.
    """
    whole = Case(site=case) if isinstance(case, Site) else case
    site = whole.site
    slope = site and site.slope
    if not (site and slope and slope.seismic and slope.has_two_faces and slope.face is None):
        return ()
    sites = [replace(site, slope=replace(slope, face=face)) for face in slope.faces]
    return tuple(replace(whole, site=each) for each in sorted(sites, key=_estimate))


def _estimate(site: Site) -> float:
    circle = bishop_circle(site)
    return inf if circle is None else circle.factor
