"""Both routes treat options alike."""

from pathlib import Path

import pyomo.environ as pyo
import pytest

from sorbed.common.errors import InputError
from sorbed.solvers.ipopt import NAME, iterations


@pytest.fixture
def m(tmp_path, monkeypatch):
    """Rosenbrock's function, which takes about 20 iterations, in an empty working folder."""
    monkeypatch.chdir(tmp_path)
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(initialize=-1.2), pyo.Var(initialize=1)
    m.objective = pyo.Objective(expr=100 * (m.y - m.x**2) ** 2 + (1 - m.x) ** 2)
    return m


@pytest.mark.parametrize(
    "keywords",
    [
        {"options": {"max_iter": 2}},
        {"options": {"max_iter": 2.0}},
        {"options": {"OF_max_iter": "2"}},
        {"solver_options": {"max_iter": 2}},
        {"options_string": "tol=1d-9 max_iter=2 output_file='a log'"},
        {"options_string": "max_iter=2", "options": {"max_iter": 5}},
        {"options": {"option_file_name": "two.opt"}},
        {"options": {"option_file_name": Path("five.opt"), "max_iter": 2}},
    ],
    ids=str,
)
def test_each_way_to_give_an_option(solver, m, keywords):
    Path("two.opt").write_text('# max_iter 9\nmu_strategy "adaptive"  # a remark\nmax_iter 2\nmax_iter 7')
    Path("five.opt").write_text("max_iter 5\n")
    assert iterations(solver.solve(m, **keywords)) == 2


def test_options_given_to_pyomo_s_factory(m):
    assert iterations(pyo.SolverFactory(NAME, options={"max_iter": 2}).solve(m)) == 2


def test_options_of_one_call_do_not_last(solver, m):
    solver.options["max_iter"] = 1
    assert iterations(solver.solve(m, options={"max_iter": 3})) == 3
    assert iterations(solver.solve(m)) == 1


@pytest.mark.parametrize(
    "option",
    [
        {"max_itr": 3},
        {"ma57_automatic_scalling": "yes"},
        {"mu_strategy": "quick"},
        {"mu_strategy": ""},
        {"linear_solver": "mumsp"},
        {"tol": -1},
        {"tol": float("nan")},
        {"max_iter": "many"},
        {"max_iter": 2.5},
        {"print_level": 13},
        {"option_file_name": "missing.opt"},
    ],
    ids=str,
)
def test_a_wrong_option_is_named(solver, m, option, capfd):
    with pytest.raises(InputError, match=next(iter(option))):
        solver.solve(m, options=option)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("keywords", "named"),
    [
        ({"options_string": "max_iter 3"}, "name=value"),
        ({"options_string": "output_file='log"}, "quotation"),
        ({"options_string": "max_itr=3"}, "max_itr"),
        ({"options": {"option_file_name": "misspelt.opt"}}, "max_itr"),
        ({"options": {"option_file_name": "odd.opt"}}, "odd.opt"),
        ({"options": {"output_file": "missing/log"}}, "output_file"),
    ],
    ids=str,
)
def test_a_wrong_string_or_file_is_refused(solver, m, keywords, named):
    Path("misspelt.opt").write_text("max_itr 3\n")
    Path("odd.opt").write_text("max_iter\n")
    with pytest.raises(InputError, match=named):
        solver.solve(m, **keywords)


def test_options_for_other_builds_are_taken(solver, m):
    foreign = {"linear_solver": "ma27", "ma57_automatic_scaling": True, "linear_system_scaling": "mc19"}
    solver.solve(m, options=foreign | {"nlp_scaling_method": "user-scaling", "halt_on_ampl_error": "yes"})
    assert m.x.value == pytest.approx(1)


def test_stray_settings_steer_nothing(solver, m, monkeypatch):
    Path("ipopt.opt").write_text("max_iter 1\n")
    monkeypatch.setenv("ipopt_options", "max_iter=1")
    pyo.assert_optimal_termination(solver.solve(m))


@pytest.mark.parametrize("keywords", [{"options": {"output_file": Path("a log")}}, {"logfile": "a log"}], ids=str)
def test_the_output_file_holds_the_whole_log_of_the_last_solve(solver, m, keywords, capfd):
    for _ in range(2):
        solver.solve(m, **keywords)
        log = Path("a log").read_text()
        assert log.count("EXIT: Optimal") == 1
        assert "inf_pr" in log  # the heading of the iterations
    assert capfd.readouterr() == ("", "")


def test_file_print_level_shortens_the_output_file(solver, m):
    solver.solve(m, options={"output_file": "log", "file_print_level": 3})
    assert "EXIT: Optimal" in Path("log").read_text()
    assert "inf_pr" not in Path("log").read_text()


@pytest.mark.parametrize("keyword", ["timelimit", "time_limit"])
def test_a_time_limit_reaches_ipopt(solver, m, keyword):
    solver.solve(m, logfile="log", options={"print_user_options": "yes"}, **{keyword: 4321})
    assert "max_cpu_time = 4321" in Path("log").read_text()


def test_only_a_keyword_that_asks_for_something_draws_a_warning(solver, m, caplog):
    solver.solve(m, symbolic_solver_labels=True, keepfiles=False, options=None)
    assert not caplog.text
    solver.solve(m, max_iter=1)
    assert "ignores max_iter" in caplog.text
