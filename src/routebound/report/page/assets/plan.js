// One day and at most one route are chosen, and every section follows. A cycle adds a view of its own: see cycle.js.
const all = (selector) => document.querySelectorAll(selector);
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("map-data").textContent);
const inCycleView = () => document.body.classList.contains("whole-cycle");
const onPhone = () => matchMedia("(max-width: 800px)").matches;
const routeMap = new RouteMap(byId("map"), data, { onChoose: (choice) => (inCycleView() ? showCycle(choice) : choose(choice)) });
const tiles = new OnlineTiles(routeMap.leaflet, byId("streets")?.dataset.server);
const mapNote = byId("map-note").textContent;
let chosen = null;

function choose(route, day = route?.day ?? currentDay()) {
  chosen = route;
  document.body.classList.toggle("one-route", route !== null);
  showOnly(day);
  for (const element of all("[data-show-day]")) mark(element, "today", element.dataset.showDay === day);
  for (const element of all("[data-route]")) mark(element, "chosen", Number(element.dataset.route) === route?.number);
  document.dispatchEvent(new Event("day-chosen"));
  if (data.routes.length) {
    byId("show-all").hidden = route === null;
    byId("print").textContent = route ? "Print its sheet" : day ? "Print this day's sheets" : "Print driver sheets";
  }
  for (const row of all(".scroll > .chosen")) reveal(row);
  routeMap.show(data.routes.filter((other) => other.day === day), route);
}

// A cycle's days wait as text in <noscript>, which costs a browser nothing, until they are first shown.
function showOnly(day) {
  for (const store of all("noscript[data-day]")) {
    if (store.dataset.day === day) store.outerHTML = store.textContent;
  }
  for (const element of all("[data-day]")) element.hidden = element.dataset.day !== day;
}

function currentDay() {
  return document.querySelector(".today[data-show-day]")?.dataset.showDay ?? null;
}

function mark(element, name, on) {
  element.classList.toggle(name, on);
  if (element.hasAttribute("aria-pressed")) element.setAttribute("aria-pressed", on);
}

// Scrolls a list to one of its rows without moving the page.
function reveal(row) {
  const list = row.parentElement;
  const lowest = row.offsetTop + row.offsetHeight - list.clientHeight;
  list.scrollTop = Math.min(row.offsetTop, Math.max(list.scrollTop, lowest));
}

function chooseAndZoom(route, day) {
  choose(route, day);
  routeMap.fit(route);
}

// plan.html#route-3 opens at that driver's sheet.
function openSheet(link) {
  const route = data.routes[link.match(/^#route-(\d+)$/)?.[1] - 1];
  if (!route) return;
  chooseAndZoom(route);
  byId(`route-${route.number}`).scrollIntoView();
}

function showAll() {
  if (inCycleView()) showCycleAndZoom(null);
  else chooseAndZoom(null);
}

document.addEventListener("click", (event) => {
  const day = event.target.closest("[data-show-day]");
  const row = event.target.closest("[data-route]:not(.sheet)");
  const link = event.target.closest("a[href^='#route-']");
  if (day) chooseAndZoom(null, day.dataset.showDay);
  if (row) chooseAndZoom(Number(row.dataset.route) === chosen?.number ? null : data.routes[row.dataset.route - 1]);
  // On a phone, whoever taps a route wants its sheet, which is screens away.
  if (row && chosen && onPhone()) byId(`route-${chosen.number}`).scrollIntoView();
  if (link) openSheet(link.hash);
});
document.addEventListener("keydown", (event) => event.key === "Escape" && showAll());
window.addEventListener("hashchange", () => openSheet(location.hash));
byId("show-all")?.addEventListener("click", showAll);
byId("print")?.addEventListener("click", () => window.print());
byId("streets")?.addEventListener("change", (event) => {
  byId("map-note").textContent = mapNote;
  tiles.show(event.target.checked, (why) => (byId("map-note").textContent = `The streets could not be loaded. ${why}`));
});

document.addEventListener("DOMContentLoaded", () => {
  all(".key.trip path").forEach((path, trip) => (path.style.strokeDasharray = RouteMap.tripDashes[trip]));
  routeMap.showStreets(JSON.parse(byId("street-data").textContent));
  if (byId("show-cycle")) showCycleAndZoom(null);
  else choose(null, data.routes[0]?.day ?? document.querySelector("[data-show-day]")?.dataset.showDay ?? null);
  openSheet(location.hash);
});
