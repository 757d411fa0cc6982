"""Lagrangian ascent: L-BFGS climbs the smoothed dual while it cools. Each bound comes from an exact pass."""

import math
from contextlib import suppress

import numpy as np
from scipy import optimize

from routebound.bounds.lagrangian.grid import ResourceGrid
from routebound.bounds.lagrangian.pricer import QRoutePricer
from routebound.bounds.lagrangian.smooth_dual import SmoothDual
from routebound.bounds.relaxation.arcs import ArcPreprocessor
from routebound.bounds.relaxation.budget import Budget, OutOfBudgetError
from routebound.bounds.relaxation.data import VehicleGroup
from routebound.bounds.relaxation.duals import Duals

_FEWEST_STEPS = 15


class Ascent:
    """Temperatures are shares of `visit_cost`. Smoothing hides about that share of the bound, or twice as much."""

    def __init__(
        self,
        preprocessor: ArcPreprocessor,
        grids: list[tuple[VehicleGroup, ResourceGrid]],
        visit_cost: float,
        start: Duals,
    ) -> None:
        self.data, self.bound, self.prices = preprocessor.data, -math.inf, start
        self._dual = SmoothDual([QRoutePricer(preprocessor, group, grid, start.load) for group, grid in grids], start)
        self._unit = visit_cost
        self._proof_seconds = 2e-9 * sum(len(preprocessor.arcs(group).tails) * grid.top for group, grid in grids)

    def cool(self, temperatures: list[float], steps: int, budget: Budget) -> None:
        """A round of at most `steps` at each temperature, with new arcs and cuts before each."""
        with suppress(OutOfBudgetError):
            proven_at = budget.now
            for number, heat in enumerate(temperatures):
                began = budget.now
                self._dual.renew(budget)
                self._climb(heat * self._unit, steps, budget, self._turn(budget, len(temperatures) - number))
                last = (
                    number + 1 == len(temperatures) or budget.remaining < budget.now - began + 2 * self._proof_seconds
                )
                if last or budget.now - proven_at > 8 * self._proof_seconds:
                    self._prove(budget)
                    proven_at = budget.now
                if last or self.bound == math.inf:
                    return

    def _turn(self, budget: Budget, rounds_left: int) -> Budget:
        return budget.part(at_most=0.8 * (budget.remaining - 2 * self._proof_seconds) / rounds_left)

    def _level_prices(self, temperature: float, budget: Budget) -> None:
        """Move all visits' prices together until about the right number are made, so that the flows mean something."""
        dual, direction = self._dual, np.zeros(len(self._dual.point))
        visit = np.abs(dual.point[: dual.visits]) + self._unit
        direction[: dual.visits] = temperature * visit / visit.mean()
        low, high, shift, wanted = (
            -math.inf,
            math.inf,
            0.0,
            max(self.data.required_visits.sum(), self.data.size / 2),
        )
        for _ in range(12):
            point = dual.point + shift * direction
            short = dual.evaluate(point, temperature, budget)[1][: dual.visits].sum()
            if abs(short) < 0.25 * wanted:
                break
            low, high = (shift, high) if short > 0 else (low, shift)
            shift = (low + high) / 2 if math.isfinite(high - low) else 2.5 * shift + math.copysign(0.7, short)
        dual.point = point

    def _climb(self, temperature: float, steps: int, budget: Budget, turn: Budget) -> None:
        self._level_prices(temperature, budget)
        dual, origin, taken = self._dual, self._dual.point, 0
        axes = dual.axes(budget)

        def downhill(move: np.ndarray) -> tuple[float, np.ndarray]:
            value, gradient = dual.evaluate(origin + temperature * axes.step(move), temperature, budget)
            return -value / temperature, -axes.slope(gradient)

        def stop_in_time(intermediate_result: optimize.OptimizeResult) -> None:
            nonlocal taken
            taken += 1
            if turn.over and (taken >= _FEWEST_STEPS or budget.remaining < 1.5 * self._proof_seconds):
                raise StopIteration

        lowest = np.append(np.full(dual.visits, -np.inf), -origin[dual.visits :] / temperature / axes.scale)
        found = optimize.minimize(
            downhill,
            np.zeros(len(origin)),
            jac=True,
            method="L-BFGS-B",
            bounds=optimize.Bounds(lowest, np.inf),
            callback=stop_in_time,
            options={"maxfun": steps, "maxcor": 25, "ftol": 0.0, "gtol": 0.02},
        )
        if np.isfinite(point := origin + temperature * axes.step(found.x)).all():
            dual.point = np.append(point[: dual.visits], np.maximum(point[dual.visits :], 0.0))

    def _prove(self, budget: Budget) -> None:
        """A walk that gains counts once for every vehicle. Where that costs much, take its gain off each visit."""
        began, discount = budget.now, 0.0
        for _ in range(2):
            bound, gain, prices = self._dual.bound(discount, budget)
            if not discount:
                self._proof_seconds = budget.now - began
            if bound > self.bound:
                self.bound, self.prices = bound, prices
                budget.run.raise_bound(self.data.source.safe_bound(bound), "ascent")
            if gain < 2e-4 * self._unit:
                return
            discount = 1.5 * gain
