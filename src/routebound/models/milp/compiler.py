"""A linear Pyomo model as arrays."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pyomo.core as pyo
from pyomo.common.gc_manager import PauseGC
from pyomo.repn.standard_repn import generate_standard_repn

from routebound.core.errors import InputError
from routebound.core.tolerance import COEFFICIENT_DUST, CONSTANT_ROW_ERROR
from routebound.models.milp.job import Program

# A typical cost goes to the solver as about the first, and none as more than the second.
_TYPICAL_COST, _LARGEST_COST = 128, 1e8


class Compiled(NamedTuple):
    """The model's objective is the program's times `unit`, which is negative for a maximum.

    `contradicted` says that a constraint without free variables is false.
    """

    program: Program
    variables: list[Any]
    unit: float
    contradicted: bool


def compile_model(model: Any, should_stop: Callable[[], bool], leg_cost: float) -> Compiled | None:
    """None if stopped on the way."""
    with PauseGC():  # on a large model each collection would hold up a stop for a second
        return _compiled(model, should_stop, leg_cost)


def _compiled(model: Any, should_stop: Callable[[], bool], leg_cost: float) -> Compiled | None:
    objective = only_objective(model)
    variables: list[Any] = []
    column_of: dict[int, int] = {}

    def linear(component: Any, expression: Any) -> tuple[list[int], Any, float]:
        form = generate_standard_repn(expression, quadratic=False)
        if not form.is_linear():
            raise InputError(f"model: {component.name} is not linear; HiGHS and CBC take linear models only")
        for variable in form.linear_vars:
            if column_of.setdefault(id(variable), len(variables)) == len(variables):
                variables.append(variable)
        return [column_of[id(variable)] for variable in form.linear_vars], form.linear_coefs, float(form.constant)

    priced, prices, offset = linear(objective, objective.expr)
    starts, columns, entries, limits, contradicted = [0], [], [], [], False
    for constraint in model.component_data_objects(pyo.Constraint, active=True):
        if should_stop():
            return None
        lower, body, upper = constraint.to_bounded_expression(evaluate_bounds=True)
        row, coefficients, constant = linear(constraint, body)
        lower, upper = (limit - constant for limit in _limits(lower, upper))
        if row:
            columns += row
            entries += coefficients
            starts.append(len(columns))
            limits.append((lower, upper))
        else:
            contradicted |= max(lower, -upper) > CONSTANT_ROW_ERROR

    cost = np.zeros(len(variables))
    cost[priced] = prices
    unit = _cost_unit(cost, leg_cost) * (1 if objective.sense == pyo.minimize else -1)
    lowers, uppers = _sides([_limits(*variable.bounds) for variable in variables])
    integer = np.array([variable.is_integer() for variable in variables], dtype=np.int32)
    matrix = np.array(starts, dtype=np.int32), np.array(columns, dtype=np.int32), _without_dust(entries)
    program = Program(cost / unit, offset / unit, lowers, uppers, integer, *_sides(limits), *matrix)
    return Compiled(program, variables, unit, contradicted)


def only_objective(model: Any) -> Any:
    if next(model.component_data_objects(pyo.SOSConstraint, active=True), None) is not None:
        raise InputError("model: SOS constraints are not supported; write them with binary variables")
    for logical in model.component_data_objects(pyo.LogicalConstraint, active=True):
        raise InputError(f"model: {logical.name} is a logical constraint; transform it to linear ones first")
    objectives = list(model.component_data_objects(pyo.Objective, active=True))
    if len(objectives) != 1:
        raise InputError(f"model: has {len(objectives)} active objectives; keep exactly one active")
    return objectives[0]


def _limits(lower: float | None, upper: float | None) -> tuple[float, float]:
    return -math.inf if lower is None else lower, math.inf if upper is None else upper


def _sides(limits: list[tuple[float, float]]) -> tuple[np.ndarray, np.ndarray]:
    lower, upper = np.array(limits, dtype=float).reshape(-1, 2).T.copy()
    return lower, upper


def _without_dust(entries: list[float]) -> np.ndarray:
    array = np.array(entries, dtype=float)
    return np.where(np.abs(array) < COEFFICIENT_DUST, 0.0, array)


def _cost_unit(cost: np.ndarray, leg_cost: float) -> float:
    """A power of two. Where costs differ much in size it is coarse, and so is the solver's bound."""
    sizes = np.abs(cost[cost != 0])
    typical = min(float(np.median(sizes)) if len(sizes) else 1.0, leg_cost)
    return 2.0 ** math.floor(math.log2(max(typical / _TYPICAL_COST, float(sizes.max(initial=0.0)) / _LARGEST_COST)))
