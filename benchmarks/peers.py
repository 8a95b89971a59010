"""OR-Tools and scipy as functions for `knapcheck test`, each called the way its manual shows.

    knapcheck test --function benchmarks/peers.py:cp_sat --total-bits 53

docs/peers.md has what each gets wrong. Each returns the solver's own value, and its x.
"""

from functools import partial

from ortools.algorithms.python import knapsack_solver
from ortools.sat.python import cp_model


def _knapsack_solver(kind, profits, weights, capacity):
    solver = knapsack_solver.KnapsackSolver(getattr(knapsack_solver.SolverType, kind), "peer")
    solver.init(profits, [weights], [capacity])
    value = solver.solve()
    return value, [solver.best_solution_contains(i) for i in range(len(profits))]


brute_force = partial(_knapsack_solver, "KNAPSACK_BRUTE_FORCE_SOLVER")
items_64 = partial(_knapsack_solver, "KNAPSACK_64ITEMS_SOLVER")
dynamic_programming = partial(_knapsack_solver, "KNAPSACK_DYNAMIC_PROGRAMMING_SOLVER")
divide_and_conquer = partial(_knapsack_solver, "KNAPSACK_DIVIDE_AND_CONQUER_SOLVER")
branch_and_bound = partial(_knapsack_solver, "KNAPSACK_MULTIDIMENSION_BRANCH_AND_BOUND_SOLVER")
cbc = partial(_knapsack_solver, "KNAPSACK_MULTIDIMENSION_CBC_MIP_SOLVER")
scip = partial(_knapsack_solver, "KNAPSACK_MULTIDIMENSION_SCIP_MIP_SOLVER")
knapsack_cp_sat = partial(_knapsack_solver, "KNAPSACK_MULTIDIMENSION_CP_SAT_SOLVER")


def _cp_sat(parameters, profits, weights, capacity):
    model = cp_model.CpModel()
    x = [model.new_bool_var(f"x{i}") for i in range(len(profits))]
    model.add(cp_model.LinearExpr.weighted_sum(x, weights) <= capacity)
    model.maximize(cp_model.LinearExpr.weighted_sum(x, profits))
    solver = cp_model.CpSolver()
    for name, value in parameters.items():
        setattr(solver.parameters, name, value)
    if (status := solver.solve(model)) != cp_model.OPTIMAL:
        raise RuntimeError(f"CP-SAT says {solver.status_name(status)}")
    return round(solver.objective_value), [solver.value(bit) for bit in x]


cp_sat = partial(_cp_sat, {})
cp_sat_one_worker = partial(_cp_sat, {"num_workers": 1})


def cp_sat_without_presolve(profits, weights, capacity):
    """x alone, since the value comes back as a float."""
    parameters = {"num_workers": 1, "cp_model_presolve": False, "absolute_gap_limit": 0}
    return _cp_sat(parameters, profits, weights, capacity)[1]


def _milp(options, profits, weights, capacity):
    """x alone, rounded: milp promises whole numbers only to within a tolerance."""
    from scipy.optimize import Bounds, LinearConstraint, milp

    if not profits:
        return []  # milp takes no empty problem
    fits = LinearConstraint([weights], ub=capacity)
    costs = [-profit for profit in profits]
    result = milp(
        costs, integrality=1, bounds=Bounds(0, 1), constraints=fits, options=dict(options)
    )
    if not result.success:
        raise RuntimeError(result.message)
    return result.x.round()


scipy_milp = partial(_milp, {})
scipy_milp_without_gap = partial(_milp, {"mip_rel_gap": 0})
