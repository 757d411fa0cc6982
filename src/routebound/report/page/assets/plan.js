// One day and at most one route are chosen, and every section follows.
const data = JSON.parse(document.getElementById("map-data").textContent);
const all = (selector) => document.querySelectorAll(selector);
const byId = (id) => document.getElementById(id);
const routeMap = new RouteMap(byId("map"), data, { onChoose: (route) => choose(route) });
routeMap.showStreets(JSON.parse(byId("street-data").textContent));
let chosen = null;

function choose(route, day = route?.day ?? currentDay()) {
  chosen = route;
  document.body.classList.toggle("one-route", route !== null);
  for (const element of all("[data-day]")) element.hidden = element.dataset.day !== day;
  for (const element of all("[data-show-day]")) mark(element, "today", element.dataset.showDay === day);
  for (const element of all("[data-route]")) mark(element, "chosen", Number(element.dataset.route) === route?.number);
  if (data.routes.length) {
    byId("show-all").hidden = route === null;
    byId("print").textContent = route ? "Print its sheet" : day ? "Print this day's sheets" : "Print driver sheets";
  }
  for (const row of all(".scroll > .chosen")) reveal(row);
  routeMap.show(data.routes.filter((other) => other.day === day), route);
}

function currentDay() {
  return document.querySelector(".today")?.dataset.showDay ?? null;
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
  routeMap.fit(route);
  choose(route, day);
}

// plan.html#route-3 opens at that driver's sheet.
function openLinkedSheet() {
  const route = data.routes[location.hash.match(/^#route-(\d+)$/)?.[1] - 1];
  if (!route) return;
  chooseAndZoom(route);
  byId(`route-${route.number}`).scrollIntoView();
}

document.addEventListener("click", (event) => {
  const day = event.target.closest("[data-show-day]");
  const row = event.target.closest("[data-route]:not(.sheet)");
  if (day) chooseAndZoom(null, day.dataset.showDay);
  if (row) chooseAndZoom(Number(row.dataset.route) === chosen?.number ? null : data.routes[row.dataset.route - 1]);
  // On a phone, whoever taps a route wants its sheet, which is screens away.
  if (row && chosen && matchMedia("(max-width: 800px)").matches) byId(`route-${chosen.number}`).scrollIntoView();
});
document.addEventListener("keydown", (event) => event.key === "Escape" && chooseAndZoom(null));
byId("show-all")?.addEventListener("click", () => chooseAndZoom(null));
byId("print")?.addEventListener("click", () => window.print());
all(".key.trip path").forEach((path, trip) => (path.style.strokeDasharray = RouteMap.tripDashes[trip]));
const tiles = new OnlineTiles(routeMap.leaflet, byId("streets")?.dataset.server);
const mapNote = byId("map-note").textContent;
byId("streets")?.addEventListener("change", (event) => {
  byId("map-note").textContent = mapNote;
  tiles.show(event.target.checked, (why) => (byId("map-note").textContent = `The streets could not be loaded. ${why}`));
});

window.addEventListener("hashchange", openLinkedSheet);

choose(null, data.routes[0]?.day ?? document.querySelector("[data-show-day]")?.dataset.showDay ?? null);
openLinkedSheet();
