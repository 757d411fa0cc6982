// Changes to a plan, as the bodies of requests. The server places, times and judges them.

// A visit is {place, route, at}: a place's number, its route, and its index there. One that is left out has no route.
export class Edit {
  constructor(outline, plan) {
    this.outline = outline;
    this.shown = plan.routes;
    this.plan = plan.routes.map(({ vehicle, day, week, unit, calls }) => {
      const stops = calls.map((call) => outline.ids[call.place]);
      return { vehicle, day, week, unit: outline.units_matter ? unit : null, stops };
    });
    this.lock = [...plan.lock];
    this.place = [];
  }

  get body() {
    return { plan: this.plan, lock: this.lock, place: this.place };
  }

  // In a cycle a lock holds for all routes of the vehicle.
  toggleLock(route) {
    const sameVehicle = (other) => this.outline.cycle && other.vehicle === route.vehicle && other.unit === route.unit;
    const numbers = this.shown
      .filter((other) => other === route || (sameVehicle(other) && other.day !== this.outline.overflow))
      .map((other) => other.number);
    const others = this.lock.filter((number) => !numbers.includes(number));
    this.lock = this.lock.includes(route.number) ? others : [...others, ...numbers];
    return this;
  }

  remove(visit, everyWeek) {
    for (const route of this.routesOf(visit, everyWeek)) {
      this.requireUnlocked(route);
      const { stops } = this.plan[route.number - 1];
      stops.splice(route === visit.route ? visit.at : stops.indexOf(this.outline.ids[visit.place]), 1);
    }
    return this;
  }

  // `target` has `day` and `week`, and may narrow that to a `route` and an index `at` in it, or to a new route of a `vehicle`.
  move(visit, target, everyWeek) {
    const stop = this.outline.ids[visit.place];
    const repeats = everyWeek && target.route !== visit.route && target.day !== this.outline.overflow;
    this.remove(visit, repeats);
    let { route } = target;
    if (route) this.requireUnlocked(route);
    else if (target.vehicle) route = this.newRoute(target);
    const { day, week } = target;
    if (target.at === undefined) this.place.push({ stop, day, week, route: route?.number });
    else
      this.plan[route.number - 1].stops.splice(
        target.at - (route === visit.route && target.at > visit.at ? 1 : 0),
        0,
        stop,
      );
    // The same person, where there is one, and the same weekday in each of the customer's weeks.
    const driver = route ?? this.driverOf(visit);
    if (!route && driver) Object.assign(this.place.at(-1), { vehicle: driver.vehicle, unit: driver.unit });
    for (const other of repeats ? this.weeksWith(visit.place, week) : []) {
      if (other !== week) this.place.push({ stop, day, week: other, vehicle: driver?.vehicle, unit: driver?.unit });
    }
    return this;
  }

  driverOf(visit) {
    if (!this.outline.same_vehicle[visit.place]) return null;
    return this.shown.find((route) => route.day !== this.outline.overflow && route.path.includes(visit.place));
  }

  weeksWith(place, week) {
    const weeks = Array.from({ length: this.outline.weeks }, (_, index) => index + 1);
    return weeks.filter((other) => (other - week) % this.outline.every[place] === 0);
  }

  routesOf({ place, route }, everyWeek) {
    if (!route) return [];
    const isRepeat = (other) =>
      everyWeek && other.day === route.day && other.week !== route.week && other.path.includes(place);
    return this.shown.filter((other) => other === route || isRepeat(other));
  }

  newRoute({ vehicle, unit, day, week }) {
    this.plan.push({ vehicle, day, week, unit, stops: [] });
    return { number: this.plan.length, vehicle, unit };
  }

  requireUnlocked(route) {
    if (this.lock.includes(route.number)) throw new Error(`Route ${route.number} is locked. Unlock it first.`);
  }
}

// What "Re-plan" sends. Routes on the overflow day are not driven, so they stay behind.
export function replanBody(outline, plan) {
  const { plan: routes, lock } = new Edit(outline, plan).body;
  const real = routes
    .map((route, index) => ({ route, locked: lock.includes(index + 1) }))
    .filter(({ route }) => route.day !== outline.overflow);
  return {
    start: real.map(({ route }) => route),
    lock: real.flatMap(({ locked }, index) => (locked ? [index + 1] : [])),
  };
}
