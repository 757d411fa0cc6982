"""Column generation with cuts: the bound of one branch."""

from collections.abc import Callable
from itertools import compress
from typing import NamedTuple

import numpy as np

from routebound.bounds.branch_and_price.columns import (
    MOST_SUBSET_ROWS,
    ColumnArcs,
    RouteColumn,
    SubsetRowCuts,
    on_each,
    violated_subset_rows,
)
from routebound.bounds.branch_and_price.master import Branch, Master, MasterDuals, MasterSolution
from routebound.bounds.branch_and_price.plans import columns_of, cutoff
from routebound.bounds.branch_and_price.pricing.pricer import (
    EXACT,
    QUICK,
    THOROUGH,
    Pricer,
    PricingDuals,
    PricingEffort,
)
from routebound.bounds.branch_and_price.symmetry import representatives
from routebound.bounds.relaxation.arcs import ArcPreprocessor
from routebound.bounds.relaxation.budget import Budget
from routebound.bounds.relaxation.capacity_cuts import violated_capacity_cuts
from routebound.bounds.relaxation.duals import Duals
from routebound.bounds.relaxation.fleet import fleet_term
from routebound.core.tolerance import LP_ERROR, LP_VALUE_ERROR, NEGLIGIBLE, PRICING_LEAST_GAIN, SOLVER_ERROR, SUM_ERROR

# Widths of the box and gains of routes are shares of the cost of a visit.
_FIRST_WIDTH = 0.15
_LATER_WIDTH = 0.3
_BRANCH_WIDTH = 1.0
_WIDENING = 1.4
_WIDEST = 1e9
# The gains worth finding by guesswork, before and after the first exact pricing.
_FIRST_GAIN = 0.05
_LATER_GAIN = 1e-3
# The master has all but converged once it is within this share of the bound.
_NEAR = 2e-4
# It is still far off outside this one.
_FAR = 0.01
# Below the root, this share of the branch's gap will do too. No gap counts as a wider share of the bound.
_NEAR_IN_GAP = 0.15
_WIDE_GAP = 0.05
# Between two exact pricings: the rounds of guesswork, and the moves of the box.
_MOST_GUESSES = 300
_MOVES_UNPRICED = 6
# A guess that finds fewer routes is followed by a more thorough one.
_FEW_ROUTES = 20
# In steps of exact pricing. Under the first for each group, it beats guessing. Past the second, nothing may slow it.
_LIGHT_PRICING = 1_000_000
_HEAVY_PRICING = 150_000_000
_LONGEST_MEMORY = 24


class Priced(NamedTuple):
    """An answer with an exact pricing: no route of a group has a reduced cost under `least[group]`."""

    answer: MasterSolution
    least: np.ndarray
    bound: float

    def dearest_routes(self, below: float) -> np.ndarray:
        """By group, the reduced cost from which a route is in no plan that costs less than `below`."""
        return self.least + (below - self.bound) + SUM_ERROR * abs(self.bound)


class ColumnGeneration:
    """Prices are held in a box around the `centre`. The box moves and widens until it no longer binds."""

    def __init__(self, preprocessor: ArcPreprocessor, visit_cost: float) -> None:
        self.data = preprocessor.data
        self.centre = np.zeros(0)
        self.master = Master(preprocessor.data, visit_cost)
        self.pricer = Pricer(preprocessor)
        self._work = self._work_each = _LIGHT_PRICING
        self._width = _FIRST_WIDTH
        self._plan_seen: object = None
        self._tolerance = PRICING_LEAST_GAIN * self.master.scale / visit_cost

    def start_from(self, start: Duals) -> None:
        """Centre the box on another relaxation's duals, and take its strongest cuts. Only before any other cuts."""
        self.centre = start.visit
        self._width = _FIRST_WIDTH
        strongest = np.argsort(-start.entry, kind="stable")[: min((start.entry > 0).sum(), self.data.size // 3)]
        self.master.keep_cuts(np.zeros(len(self.master.cuts.needed), np.bool_), np.zeros(0, np.bool_))
        self.master.add_cuts(start.cuts.only(strongest), SubsetRowCuts.none(self.data.size))

    def resume(self, branch: Branch, centre: np.ndarray, columns: list[RouteColumn]) -> None:
        """Go on in another branch, from the prices and the columns with which it was made."""
        self.centre = centre
        self._width = _BRANCH_WIDTH
        wanted = {id(column): column for column in columns if self.pricer.memory.allows(column.stops)}
        is_wanted = np.array([wanted.pop(id(column), None) is not None for column in self.master.columns], np.bool_)
        self.master.keep_columns(is_wanted & self.master.legs.within(branch.allowed))
        missing = list(wanted.values())
        self.master.add_columns(list(compress(missing, ColumnArcs(self.data, missing).within(branch.allowed))))

    def offers(self, duals: MasterDuals, branch: Branch) -> list[PricingDuals]:
        """One for each set of groups that can change places. Their days share the duals of their triples."""
        days, groups = representatives(self.data, branch.symmetries)
        by_day = duals.prices.arc_duals()
        offers = []
        for number in np.unique(groups).tolist():
            day = self.data.groups[number].day
            twins = np.flatnonzero(groups == number)
            charged = (duals.row_duals > 0) & (days[duals.triples.day] == day)
            row_duals = duals.row_duals[charged] / len(twins)
            allowed = branch.allowed[number]
            paid = _with_reloads(by_day[day], duals.trip_pay[number]) if len(allowed) > 1 else by_day[day][None]
            offers.append(PricingDuals(number, twins, paid, allowed, duals.triples.only(charged), row_duals))
        return offers

    def converge(self, branch: Branch, budget: Budget, report: Callable[[float], None], is_root: bool) -> Priced:
        """Until the master is as good as optimal over all routes, or the branch is shown to hold no better plan."""
        master = self.master
        least_gain = _FIRST_GAIN
        idle = 0
        self._take_in_plan(budget)
        master.restrict(branch)
        master.set_box(self.centre, self._width * master.unit)
        while True:
            is_cheap = not is_root and self._work_each < _LIGHT_PRICING
            answer = self._solve(branch, budget) if is_cheap else self._approach(branch, least_gain, budget)
            least, columns = self._price(answer.duals, branch, EXACT, self._tolerance, budget)
            bound = self._bound(answer.duals, branch, least)
            least_gain = _LATER_GAIN
            report(bound)
            is_far = answer.objective - bound > _FAR * abs(bound)
            if is_root and columns and is_far:
                report(self._discounted_bound(answer.duals, branch, columns, budget))
            below = cutoff(self.data, budget.run)
            left_open = 0.0 if is_root else min(below - answer.objective, _WIDE_GAP * abs(bound))
            near = answer.objective - bound <= max(_NEAR * abs(bound), _NEAR_IN_GAP * left_open)
            must_split = near and answer.objective < below and not answer.is_whole
            # A solver that is lost, or will not take in routes of next to no gain, must not keep us here.
            idle += not answer.boxed and answer.objective - bound <= SOLVER_ERROR * master.scale
            stuck = idle > 100 or self._width > _WIDEST
            if bound >= below or stuck or (not answer.boxed and (must_split or not columns)):
                self.centre = answer.duals.prices.visit
                self._width = _LATER_WIDTH
                return Priced(answer, least, bound)
            if answer.boxed and (near or not columns or (is_cheap and not is_far)):
                self._move_box(answer)
            self._add(columns)

    def strengthen(self, answer: MasterSolution) -> bool:
        """Cut off a converged answer if possible: by longer memories, by sets, and when those run out, by triples."""
        master = self.master
        memory = self.pricer.memory
        used = np.flatnonzero(answer.values > LP_VALUE_ERROR)
        if not len(used):
            return False
        columns = [master.columns[number] for number in used]
        values = answer.values[used]
        legs = ColumnArcs(self.data, columns)
        light = self._work < _HEAVY_PRICING
        flow = values[legs.column]
        sets = violated_capacity_cuts(self.data, legs.origins, legs.heads, flow, 10 + self.data.size // 5)
        cycling = [len(set(column.stops)) < len(column.stops) for column in columns]
        remembered = [
            light and memory.allows(column.stops) and memory.forbid_cycles(column.stops, _LONGEST_MEMORY)
            for column in columns
        ]
        binding = answer.duals.row_duals > LP_ERROR * master.unit
        busy = len(sets.needed) >= 5 or (any(remembered) and values @ cycling > 0.2 * values.sum())
        room = min(MOST_SUBSET_ROWS - binding.sum(), 25) if light and not busy else 0
        triples = violated_subset_rows(self.data, columns, values, room)
        if not (any(remembered) or len(sets.needed) or len(triples.day)):
            return False
        master.keep_cuts(answer.duals.prices.entry > LP_ERROR * master.unit, binding)
        master.keep_columns(np.array([memory.allows(column.stops) for column in master.columns]))
        master.add_cuts(sets, triples)
        return True

    def _approach(self, branch: Branch, least_gain: float, budget: Budget) -> MasterSolution:
        """Add routes found by guesswork for as long as that pays, and move the box a few times if it binds."""
        mean = None
        moves = 0
        for _ in range(_MOST_GUESSES):
            answer = self._solve(branch, budget)
            mean = answer.duals if mean is None else mean.towards(answer.duals, 0.5)
            # While the box binds, an answer is only a step on the way, and small gains are not worth finding.
            passing = answer.boxed and moves < _MOVES_UNPRICED
            gain = max(least_gain, self._width) if passing else least_gain
            columns = self._guess(
                answer.duals, mean, branch, gain, passing or self._work_each >= _LIGHT_PRICING, budget
            )
            self._add(columns)
            if len(columns) < _FEW_ROUTES / 2:
                if not passing:
                    return self._solve(branch, budget) if columns else answer
                mean = None
                moves += 1
                self._move_box(answer)
        return self._solve(branch, budget)

    def _solve(self, branch: Branch, budget: Budget) -> MasterSolution:
        """The mean of the duals of days that can change places bounds no worse, and lets one be priced for all."""
        answer = self.master.solve(budget)
        if len(branch.symmetries) == 1:
            return answer
        return answer._replace(duals=answer.duals.averaged(*representatives(self.data, branch.symmetries)))

    def _guess(
        self, duals: MasterDuals, mean: MasterDuals, branch: Branch, gain: float, thorough: bool, budget: Budget
    ) -> list[RouteColumn]:
        """First under a running `mean` of the duals, which swings far less than they do."""
        columns = self._price(mean, branch, QUICK, gain if mean is duals else 0.0, budget)[1]
        if mean is not duals:
            gains = self._gains(columns, duals) if columns else np.zeros(0)
            if (gains > gain * self.master.unit).any():
                columns = [columns[number] for number in np.flatnonzero(gains > 0)]
            else:
                columns = self._price(duals, branch, QUICK, gain, budget)[1]
        if thorough and len(columns) < _FEW_ROUTES:
            return self._price(duals, branch, THOROUGH, gain, budget)[1] or columns
        return columns

    def _price(
        self, duals: MasterDuals, branch: Branch, effort: PricingEffort, gain: float, budget: Budget
    ) -> tuple[np.ndarray, list[RouteColumn]]:
        """The least reduced cost of each group, and routes that gain more than `gain`."""
        below = duals.worth - gain * self.master.unit
        least = np.empty(len(below))
        columns = []
        work = 0
        offers = self.offers(duals, branch)
        for offer in offers:
            least[offer.twins], found = self.pricer.cheapest(offer, below[offer.group], effort, budget)
            columns += on_each(offer.twins, found)
            work += self.pricer.work
        if effort is EXACT:
            self._work = work
            self._work_each = work // len(offers)
        return least, columns

    def _bound(self, duals: MasterDuals, branch: Branch, least: np.ndarray) -> float:
        routes = fleet_term(self.master.fleet._replace(limits=branch.limits), duals.prices.fleet, least)
        trips = duals.trips @ np.where(duals.trips < 0, branch.trips.most, branch.trips.fewest)
        return duals.prices.income(self.data, branch.choices) - duals.row_duals.sum() + routes + trips

    def _discounted_bound(
        self, duals: MasterDuals, branch: Branch, columns: list[RouteColumn], budget: Budget
    ) -> float:
        """A route that gains counts once for every vehicle. It often costs less to take its gain off each visit."""
        discount = 1.2 * (self._gains(columns, duals) / [len(column.stops) for column in columns]).max()
        duals = duals._replace(prices=duals.prices._replace(visit=duals.prices.visit - discount))
        return self._bound(duals, branch, self._price(duals, branch, EXACT, self._tolerance, budget)[0])

    def _gains(self, columns: list[RouteColumn], duals: MasterDuals) -> np.ndarray:
        legs = ColumnArcs(self.data, columns)
        paid = legs.visits() @ duals.prices.visit.ravel() + legs.entries(duals.prices.cuts) @ duals.prices.entry
        paid += duals.worth[legs.groups] + duals.trip_pay[legs.groups] * legs.trips()
        return paid - legs.pairs(duals.triples) @ duals.row_duals - [column.cost for column in columns]

    def _move_box(self, answer: MasterSolution) -> None:
        self.centre = answer.duals.prices.visit
        self._width *= _WIDENING
        self.master.set_box(self.centre, self._width * self.master.unit)

    def _take_in_plan(self, budget: Budget) -> None:
        if (best := budget.run.best) is not self._plan_seen and best is not None:
            self._plan_seen = best
            self.master.add_columns(columns_of(self.data, best))

    def _add(self, columns: list[RouteColumn]) -> None:
        """Simplex slows with the columns, so first drop the dearest when there are many."""
        wanted = 200 + 3 * int(self.data.required_visits.sum() + self.data.size)
        if columns and len(self.master.columns) > 2 * wanted:
            costs = np.abs(self.master.reduced_costs())
            self.master.keep_columns(costs <= np.partition(costs, wanted)[wanted] + NEGLIGIBLE)
        self.master.add_columns(columns)


def _with_reloads(direct: np.ndarray, trip_pay: float) -> np.ndarray:
    """[whether it reloads, tail, head]: an arc with a reload is paid as one into the depot and one out of it."""
    paid = np.array([direct, direct])
    paid[0, -1, :-1] += trip_pay / 2
    paid[0, :-1, -1] += trip_pay / 2
    paid[1] = paid[0, :, -1:] + paid[0, -1]
    return paid
