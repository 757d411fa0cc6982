// How long to search. The choice is kept for the next plan.

import { counted, select } from "./dom.js";

const KEY = "routebound-seconds";
const CHOICES = [
  [5, "5 seconds"],
  [30, "30 seconds"],
  [120, "2 minutes"],
  [600, "10 minutes"],
  [3600, "1 hour"],
];
const USUAL_SECONDS = 30;

export function timeLimit(server) {
  return Math.min(Number(localStorage.getItem(KEY)) || USUAL_SECONDS, server.limits.seconds);
}

export function timeChooser(server) {
  const chosen = timeLimit(server);
  const offered = new Map([
    [chosen, counted(chosen, "second")],
    ...CHOICES.filter(([seconds]) => seconds <= server.limits.seconds),
  ]);
  const choices = [...offered]
    .sort(([one], [other]) => one - other)
    .map(([seconds, label]) => [String(seconds), `for ${label}`]);
  const properties = { "aria-label": "Time to search", "data-focus": "time" };
  return select(choices, String(chosen), (seconds) => localStorage.setItem(KEY, seconds), properties);
}
