// The days, and a day's routes. Only the chosen route lists its stops, which keeps thousands of them quick.

import { button, counted, h, meter } from "../dom.js";
import { draggable, droppable } from "./drag.js";
import { askWhereTo } from "./move.js";
import { dayName, hoursOn, stopName } from "./names.js";

const MOST_LEFT_OUT = 200;

export function dayTabs(board) {
  const { outline, plan } = board;
  if (outline.days.length < 2) return [];
  const tab = (day, number) => {
    const routes = plan.routes.filter((route) => route.day_number === number);
    const isOverflow = day.day === outline.overflow;
    if (isOverflow && !routes.length) return null;
    const stops = routes.reduce((sum, route) => sum + route.calls.filter((call) => call.stop).length, 0);
    const isBroken = plan.violations.some((violation) => routes.some((route) => route.number === violation.route));
    const label = [isOverflow ? "Overflow" : day.day, h("small", {}, counted(stops, "stop"), isBroken && " ⚠")];
    const properties = {
      "aria-pressed": number === board.day,
      title: dayName(outline, day),
      "data-focus": `day ${number}`,
    };
    const element = button(label, () => board.showDay(number), properties);
    return isOverflow ? element : droppable(element, () => day);
  };
  const tabs = outline.days.map(tab);
  return Array.from({ length: outline.weeks }, (_, index) => {
    const week = `Week ${index + 1}`;
    const own = tabs.filter((_, number) => outline.days[number].week === index + 1);
    return h(
      "div.week",
      { role: "group", "aria-label": outline.weeks > 1 ? week : "Days" },
      outline.weeks > 1 && h("b", {}, week),
      own,
    );
  });
}

export function routeList(board) {
  const items = board.routes.map((route) => routeItem(board, route));
  return [items.length ? h("ul", {}, items) : h("p.empty", {}, "No routes here."), leftOut(board)];
}

function targetOf(route, at) {
  return { day: route.day, week: route.week, route, at };
}

export function routeItem(board, route) {
  const faults = board.plan.violations.filter((violation) => violation.route === route.number);
  const isChosen = route === board.chosen;
  const isLocked = board.plan.lock.includes(route.number);
  const name = h(
    "b",
    {},
    route.who,
    faults.length > 0 && h("span.alert", {}, ` ⚠ breaks ${counted(faults.length, "rule")}`),
  );
  const content = [
    h("span.chip", {}, route.number),
    h("span.about", {}, name, h("small", {}, route.summary)),
    h(
      "span.loads",
      {},
      route.loads.map(([text, share]) => meter(text, share)),
    ),
  ];
  const open = button(content, () => board.choose(isChosen ? null : route), {
    className: "route",
    "aria-expanded": isChosen,
    "data-focus": `route ${route.number}`,
  });
  const lock = button(isLocked ? "Locked" : "Lock", () => board.toggleLock(route), {
    className: "lock",
    disabled: !board.isEditable || route.day === board.outline.overflow,
    "aria-pressed": isLocked,
    "aria-label": `${isLocked ? "Locked" : "Lock"} route ${route.number}`,
    "data-focus": `lock ${route.number}`,
  });
  const head = droppable(h("div.route-head", {}, open, lock), () => targetOf(route));
  const stops =
    isChosen &&
    h(
      "ol.stop-list",
      {},
      route.calls.map((call, at) => stopItem(board, { place: call.place, route, at }, faults, isLocked)),
    );
  return h(
    "li.route-item",
    { className: isChosen ? "chosen" : "", "--route": route.colour, "data-route": route.number },
    head,
    stops,
  );
}

function stopItem(board, visit, faults, isLocked) {
  const { outline } = board;
  const { place, route, at } = visit;
  const call = route.calls[at];
  const own = faults.filter((fault) => fault.customer === outline.ids[place]);
  const remark = own.length
    ? h("small.alert", {}, own.map((fault) => fault.message.replace(/^route \d+: /, "")).join("; "))
    : call.tight && h("small.doubt", {}, call.tight);
  const needs = [hoursOn(outline, place, route.day), outline.needs[place]].filter(Boolean).join(" · ");
  const about = h("span.about", {}, stopName(outline, place), h("small", {}, needs), remark);
  const control = stopButton(
    board,
    visit,
    [h("span.order", {}, call.stop ?? "↻"), h("span.time", {}, call.start), about],
    isLocked,
  );
  control.onkeydown = (event) => {
    const step = { ArrowUp: -1, ArrowDown: 1 }[event.key];
    if (!step) return;
    event.preventDefault();
    if (!route.calls[at + step]) return;
    if (event.altKey) board.drop(visit, targetOf(route, step > 0 ? at + 2 : at - 1));
    else control.closest("ol").children[at + step].firstChild.focus();
  };
  return droppable(h("li", { className: own.length ? "broken" : "" }, control), (isLower) =>
    targetOf(route, at + Number(isLower)),
  );
}

function stopButton(board, visit, content, isLocked) {
  const canMove = board.isEditable && !isLocked;
  const control = button(content, () => canMove && askWhereTo(board, visit), {
    className: canMove ? "stop movable" : "stop",
    onfocus: () => board.point(visit),
    "data-focus": `${visit.route ? "stop" : "left"} ${visit.place}`,
  });
  return canMove
    ? draggable(control, stopName(board.outline, visit.place), (target) => board.drop(visit, target))
    : control;
}

function leftOut(board) {
  const all = board.plan.left_out;
  const item = ([place, certainty, reason]) => {
    const about = h("span.about", {}, stopName(board.outline, place), h("small", {}, `${reason} (${certainty})`));
    return h("li", {}, stopButton(board, { place, route: null }, about, false));
  };
  const rest =
    all.length > MOST_LEFT_OUT &&
    h("p.empty", {}, `And ${all.length - MOST_LEFT_OUT} more, which “Find a stop” reaches.`);
  return (
    all.length > 0 &&
    h(
      "div.left-out",
      {},
      h("h3", {}, `Left out: ${all.length}`),
      h("ul.stop-list", {}, all.slice(0, MOST_LEFT_OUT).map(item)),
      rest,
    )
  );
}
