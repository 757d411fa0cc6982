// What the files may lack: a depot, a fleet, and the days to plan.

import { button, card, counted, dialog, field, h } from "../dom.js";
import { patched, without } from "./layout.js";

const DECIMAL = "\\s*[0-9]+([.][0-9]+)?\\s*";

function row(title, lacking, text, ...controls) {
  return h("div.fact", { className: lacking ? "lacking" : "" }, h("b", {}, title), h("span", {}, text), controls);
}

export function basicsCard(reading) {
  const { missing, points, tables } = reading.inspection;
  const { layout } = reading;
  const depots = points.filter((point) => point.table === "depots");
  const named =
    depots.length > 2 ? counted(depots.length, "depot") : depots.map((depot) => depot.name || depot.id).join(", ");
  const lacksDepot = missing.includes("depot");
  const depot = lacksDepot
    ? "None yet: click on the map, or type it"
    : layout.depot
      ? [layout.depot].flat().join(", ")
      : named || "From the files";
  const typed = Array.isArray(layout.vehicles) ? layout.vehicles : null;
  const table = tables.find((table) => table.role === "vehicles");
  const lacksFleet = missing.includes("fleet");
  const fleet = typed?.map((type) => `${type.count ?? "any number of"} × ${type.id}`).join(", ");
  const weeks = layout.settings?.weeks;
  const days = layout.days ? [layout.days].flat().join(", ") : "As the files say, or else one day";
  const change = (name, ask, lacking) =>
    button(lacking ? "Enter" : "Change", () => ask(reading), {
      "aria-label": `${lacking ? "Enter" : "Change"} the ${name}`,
      "data-focus": name,
    });
  return card(
    "Depot, fleet and days",
    row("Depot", lacksDepot, depot, change("depot", askForDepot, lacksDepot)),
    row(
      "Fleet",
      lacksFleet,
      fleet ??
        (lacksFleet || !table
          ? "None yet: as many as needed, of any size"
          : `${counted(table.rows, "row")} of “${table.title}”`),
      change("fleet", askForFleet, lacksFleet),
    ),
    row("Days", false, days + (weeks > 1 ? `; ${weeks} weeks` : ""), change("days", askForDays, false)),
    row(
      "Margin",
      false,
      reading.margin ? `Windows close ${reading.margin} minutes sooner` : "None",
      change("margin", askForMargin, false),
    ),
  );
}

function withValue(layout, key, value) {
  return value ? { ...layout, [key]: value } : without(layout, (other) => other === key);
}

export function askForDepot(reading) {
  const input = h("input", { value: [reading.layout.depot ?? ""].flat().join(", ") });
  const kinds = `Latitude and longitude, as in 48.14, 11.57; ${reading.server.map ? "an address; " : ""}or the id of a row.`;
  const save = async () => {
    const text = input.value.trim();
    const numbers = text.split(/[,;\s]+/).map(Number);
    await reading.change((layout) =>
      withValue(layout, "depot", numbers.length === 2 && numbers.every(Number.isFinite) ? numbers : text),
    );
  };
  const pick = button("Pick it on the map", () => {
    form.close();
    reading.map.pickDepot();
  });
  const form = dialog(
    "Where do the routes start?",
    [field("Depot", input, kinds), reading.map.isShown && pick],
    "Apply",
    save,
  );
}

function askForDays(reading) {
  const days = h("input", { value: [reading.layout.days ?? ""].flat().join(","), placeholder: "Mon-Fri" });
  const weeks = h("input", { type: "number", min: 1, max: 13, value: reading.layout.settings?.weeks ?? "" });
  const save = async () => {
    await reading.change((layout) => ({
      ...withValue(layout, "days", days.value.trim()),
      settings: withValue(layout.settings ?? {}, "weeks", Number(weeks.value)),
    }));
  };
  const fields = [
    field("Days", days, "Such as Mon-Fri, or Mon,Thu, or 5. Blank: as the files say, or else one day."),
    field("Weeks in the cycle", weeks, "For customers who are visited every second or fourth week."),
  ];
  dialog("Which days are planned?", fields, "Apply", save);
}

function askForMargin(reading) {
  const input = h("input", { type: "number", min: 0, step: "any", value: reading.margin || "" });
  const save = () => {
    reading.margin = Number(input.value);
    return () => reading.draw();
  };
  dialog(
    "Leave a margin for delays?",
    field("Minutes", input, "Plans as if every window closed this much sooner."),
    "Apply",
    save,
  );
}

// A capacity for each load that the orders have, in that load's unit.
function capacityHeaders(inspection) {
  const loads = inspection.tables
    .flatMap((table) => table.columns)
    .filter((column) => /^(demand|pickup)\b/.test(column.key));
  const units = inspection.loads.length
    ? inspection.loads.map((load) => load.unit)
    : loads.map((column) => column.unit);
  return [...new Set(units)].map((unit) => (unit ? `capacity (${unit})` : "capacity"));
}

function askForFleet(reading) {
  const number = { inputMode: "decimal", pattern: DECIMAL, title: "A number, such as 900 or 2.5" };
  const columns = [
    ["id", "Kind of vehicle", { required: true }],
    ["count", "How many", { inputMode: "numeric", pattern: "[0-9]+", required: true, title: "A whole number" }],
    ...capacityHeaders(reading.inspection).map((header) => [
      header,
      `C${header.slice(1)}`,
      { ...number, placeholder: "any" },
    ]),
    ["shift", "Working hours", { placeholder: "08:00-17:00" }],
    ["skills", "Skills", { placeholder: "none" }],
  ];
  const list = h("div.fleet");
  const add = (type) => {
    const inputs = columns.map(([key, label, properties]) =>
      field(label, h("input", { name: key, value: type[key] ?? "", ...properties })),
    );
    const entry = h(
      "div.fleet-row",
      {},
      inputs,
      button("Remove", () => entry.remove(), { className: "quiet" }),
    );
    list.append(entry);
    return entry;
  };
  (Array.isArray(reading.layout.vehicles) ? reading.layout.vehicles : [{ id: "van", count: 3 }]).forEach(add);
  const save = async () => {
    const filled = (entry) => [...entry.querySelectorAll("input")].filter((input) => input.value.trim());
    const cell = (input) => [input.name, input.inputMode ? Number(input.value) : input.value.trim()];
    const types = [...list.children].map((entry) => Object.fromEntries(filled(entry).map(cell)));
    await reading.change((layout) => withTypedFleet(layout, reading.inspection, types));
  };
  const more = button("Add another kind", () => add({ count: 1 }).querySelector("input").focus());
  const hasTable = reading.inspection.sheets.some((sheet) => sheet.roles.includes("vehicles"));
  const advice = h(
    "p",
    {},
    h(
      "small",
      {},
      hasTable
        ? "These take the place of your table of vehicles."
        : "For costs, breaks or trips, drop a file of your vehicles on the page instead.",
    ),
  );
  dialog("What is your fleet?", [list, more, advice], "Apply", save);
}

// The typed rows take the place of a fleet's table, and of what was said about it.
function withTypedFleet(layout, inspection, types) {
  const free = {
    ...layout,
    columns: without(layout.columns, (key) => key.startsWith("vehicles.")),
    tables: without(layout.tables, (role) => role === "vehicles"),
  };
  const replaced = inspection.sheets.filter((sheet) => types.length && sheet.roles.join() === "vehicles");
  return patched(withValue(free, "vehicles", types.length && types), { ignore: replaced.map((sheet) => sheet.title) });
}
