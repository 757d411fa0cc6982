// The whole cycle: territories, hours, calendars and customers. At most one person is chosen, and every section follows.
const territories = JSON.parse(byId("territory-data").textContent);
const customerRows = [...all("#customers tbody tr")];
let chosenPerson = null;

function showCycle(person) {
  choose(null, null);
  chosenPerson = person;
  document.body.classList.add("whole-cycle");
  document.body.classList.toggle("one-person", person !== null);
  mark(byId("show-cycle"), "today", true);
  for (const element of all("[data-person]")) mark(element, "chosen", Number(element.dataset.person) === person?.number);
  for (const row of all(".scroll > .chosen")) reveal(row);
  byId("show-everybody").hidden = person === null;
  byId("print-calendars").textContent = person ? "Print this calendar" : "Print calendars";
  routeMap.showTerritories(territories, person);
  filterCustomers();
}

function showCycleAndZoom(person) {
  showCycle(person);
  routeMap.fit(person?.places.length ? person : null);
}

// A search looks through everybody's customers.
function filterCustomers() {
  const wanted = byId("find").value.trim().toLowerCase();
  const own = new Set(chosenPerson?.places);
  customerRows.forEach((row, at) => {
    row.hidden = wanted ? !row.textContent.toLowerCase().includes(wanted) : chosenPerson !== null && !own.has(data.depots + at);
  });
}

function showWeek(week) {
  byId("week").value = week;
  for (const button of all(".days [data-week]")) button.hidden = button.dataset.week !== week;
}

document.addEventListener("day-chosen", () => {
  document.body.classList.remove("whole-cycle", "one-person");
  mark(byId("show-cycle"), "today", false);
  const week = document.querySelector(".days .today")?.dataset.week;
  if (week) showWeek(week);
});
document.addEventListener("click", (event) => {
  const row = event.target.closest("[data-person]:not(.diary)");
  if (!row) return;
  const person = territories[row.dataset.person - 1];
  showCycleAndZoom(person === chosenPerson ? null : person);
  if (chosenPerson && onPhone()) document.querySelector(".diary.chosen")?.scrollIntoView();
});
// The same weekday, in the other week.
byId("week")?.addEventListener("change", (event) => {
  const shown = () => [...all(".days [data-week]:not([hidden])")];
  const weekday = shown().findIndex((button) => button.classList.contains("today"));
  showWeek(event.target.value);
  shown()[Math.max(0, weekday)].click();
});
byId("show-cycle").addEventListener("click", () => showCycleAndZoom(chosenPerson));
byId("show-everybody").addEventListener("click", () => showCycleAndZoom(null));
byId("print-calendars").addEventListener("click", () => window.print());
byId("find").addEventListener("input", filterCustomers);

if (byId("week")) showWeek("1");
