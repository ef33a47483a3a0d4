"""The installed package's requirements. That Sorbed runs at their lower bounds is a step of .ci/run."""

from importlib.metadata import requires

import pytest
from packaging.requirements import Requirement

ALLOWED = {each.name: each.specifier for each in map(Requirement, requires("sorbed"))}


@pytest.mark.parametrize(("name", "version"), [("pyomo", "6.10.1"), ("idaes-pse", "2.12.0"), ("casadi", "3.7.2")])
def test_conda_forge_s_versions_are_admitted(name, version):
    assert version in ALLOWED[name]


def test_a_pint_that_does_not_import_is_shut_out():
    assert "0.24.3" not in ALLOWED["pint"]
