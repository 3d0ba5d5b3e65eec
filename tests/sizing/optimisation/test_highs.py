import signal

import pytest
from pyomo.contrib.solver.solvers import highs as solvers
from pyomo.core import ConcreteModel, Objective, Var

from shuntsize.sizing.optimisation import highs


def tiny_model():
    model = ConcreteModel()
    model.x = Var(bounds=(2, 5))
    model.objective = Objective(expr=model.x)
    return model


def test_an_interrupt_that_the_solver_swallows_still_ends_the_program(monkeypatch):
    class Deaf(solvers.Highs):
        def solve(self, *arguments, **families):
            with pytest.raises(KeyboardInterrupt):
                signal.raise_signal(signal.SIGINT)
            return super().solve(*arguments, **families)

    monkeypatch.setattr(solvers, "Highs", Deaf)
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            highs.Solver(10).solve(tiny_model())
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, usual)


def test_each_solve_gets_what_is_left_on_a_clock_that_starts_at_zero(monkeypatch):
    solves = []

    class Watched(solvers.Highs):
        def solve(self, *arguments, **families):
            solves.append((self, families["time_limit"]))
            return super().solve(*arguments, **families)

    monkeypatch.setattr(solvers, "Highs", Watched)
    solver = highs.Solver(10)
    assert solver.solve(tiny_model()) == solver.solve(tiny_model()) == ("optimal", True)
    (first, first_s), (second, second_s) = solves
    assert first is not second and first_s == 10 > second_s
