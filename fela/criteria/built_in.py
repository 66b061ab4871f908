"""This table lists the criteria that a layer can ask for by name."""

from fela.criteria.anisotropic_clay import anisotropic_clay
from fela.criteria.drucker_prager import drucker_prager
from fela.criteria.mohr_coulomb import mohr_coulomb
from fela.criteria.point import Criterion

BUILT_IN: dict[str, Criterion] = {
    "mohr-coulomb": mohr_coulomb,
    "drucker-prager": drucker_prager,
    "anisotropic-clay": anisotropic_clay,
}
