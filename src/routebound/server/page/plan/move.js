// The form that moves a stop: the way for a keyboard and a finger, and to any day.

import { button, dialog, field, fill, h, select } from "../dom.js";
import { dayName, hoursOn, stopName, vehicleName } from "./names.js";

// Each vehicle that has no route that day. In a cycle that is each person, and one more where there may be more.
function freeVehicles(outline, plan, day) {
  return outline.vehicles.flatMap(({ id, count, days }) => {
    const own = plan.routes.filter((route) => route.vehicle === id);
    const busy = own.filter((route) => route.day === day.day && route.week === day.week);
    if ((days && !days.includes(day.day)) || busy.length >= (count ?? Infinity)) return [];
    if (!outline.cycle) return [{ vehicle: id }];
    const known = Math.min(count ?? Infinity, Math.max(0, ...own.map((route) => route.unit)) + 1);
    const units = Array.from({ length: known }, (_, index) => index + 1);
    return units.filter((unit) => !busy.some((route) => route.unit === unit)).map((unit) => ({ vehicle: id, unit }));
  });
}

export function askWhereTo(board, visit) {
  const { outline, plan } = board;
  const isReload = visit.place < outline.map.depots;
  const dayLabel = (day) => [dayName(outline, day), hoursOn(outline, visit.place, day.day)].filter(Boolean).join(": ");
  const days = outline.days
    .filter(({ day }) => day !== outline.overflow)
    .map((day, number) => [String(number), dayLabel(day)]);
  const dayChooser = select(days, String(Math.min(visit.route?.day_number ?? board.day, days.length - 1)), showRoutes, {
    name: "day",
  });
  const routeBox = h("div");
  const positionBox = h("div");
  const everyWeek = h("input", { type: "checkbox", checked: true });
  let targets;
  let routeChooser;
  let positionChooser;

  function showRoutes() {
    const number = Number(dayChooser.value);
    const routes = plan.routes.filter((route) => route.day_number === number && !plan.lock.includes(route.number));
    const free = freeVehicles(outline, plan, outline.days[number]);
    targets = [{}, ...routes.map((route) => ({ route })), ...free];
    const labels = [
      "Where it fits best",
      ...routes.map((route) => `Route ${route.number}: ${route.who}${route === visit.route ? " (now)" : ""}`),
      ...free.map((vehicle) => `A new route: ${vehicleName(outline, vehicle)}`),
    ];
    const chosen = Math.max(
      0,
      targets.findIndex((target) => visit.route && target.route === visit.route),
    );
    routeChooser = select(
      labels.map((label, index) => [String(index), label]),
      String(chosen),
      showPositions,
      { name: "route" },
    );
    fill(routeBox, field("Route", routeChooser));
    showPositions();
  }

  function showPositions() {
    const { route } = targets[routeChooser.value];
    const after = (route?.calls ?? []).map((call, at) => [
      String(at + 1),
      `After ${stopName(outline, call.place)} (${call.start})`,
    ]);
    const others = after.filter((_, at) => route !== visit.route || at !== visit.at);
    positionChooser = select([["", "Where it fits best"], ["0", "First"], ...others], "", null, {
      name: "position",
      disabled: !route,
    });
    fill(positionBox, field("Position", positionChooser));
  }

  const move = () => {
    const at = positionChooser.value === "" ? undefined : Number(positionChooser.value);
    return board.move(
      visit,
      { ...outline.days[dayChooser.value], ...targets[routeChooser.value], at },
      everyWeek.checked && !isReload,
    );
  };
  const takeOut = async () => {
    form.close();
    (await board.remove(visit, everyWeek.checked && !isReload))();
  };
  showRoutes();
  const content = [
    outline.needs[visit.place] && h("p", {}, outline.needs[visit.place]),
    days.length > 1 && field("Day", dayChooser),
    routeBox,
    positionBox,
    outline.weeks > 1 && !isReload && field("In each of its weeks", everyWeek),
    visit.route && h("p", {}, button("Take it out of the plan", takeOut)),
  ];
  const form = dialog(
    `${visit.route ? "Move" : "Add"} ${stopName(outline, visit.place)}`,
    content,
    visit.route ? "Move" : "Add",
    move,
  );
}
