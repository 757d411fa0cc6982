// Each sheet as a card: what it holds, where its table is, and what each column means.

import { button, counted, dialog, field, h, select } from "../dom.js";
import { marksOf, nameOf, withExtent, withMarks, withMeaning, withRole, withSum } from "./layout.js";

const ROLES = [
  ["customers", "Stops or orders"],
  ["vehicles", "Vehicles or people"],
  ["depots", "Depots"],
  ["places", "Places that the orders refer to"],
  ["distances", "Distances"],
  ["durations", "Travel times"],
];
const MARKS = { skip: "left out", pickup: "a pickup", depot: "the depot" };
const SUMMED_KEY = /^(demand|pickup)\b/;
const USUAL_UNITS = ["min", "km", "km/h"];
// Values of the list of meanings that are no keys.
const BY_VALUE = "#values";
const SUM = "#sum ";
const UNREAD = "#unread";

// `reading` has the `inspection`, the `layout`, and `change(layout => layout)`.
export function sheetCards(reading) {
  const { sheets, tables } = reading.inspection;
  const cards = sheets.flatMap((sheet) => {
    const own = tables.filter((table) => table.title === sheet.title);
    return own.length ? own.map((table) => tableCard(reading, sheet, table)) : [plainCard(reading, sheet)];
  });
  const rank = (card) => [...ROLES.map(([role]) => role), card.dataset.role].indexOf(card.dataset.role);
  return cards.sort((one, other) => rank(one) - rank(other));
}

function roleChooser(reading, sheet, role) {
  const own = role && !ROLES.some(([known]) => known === role) ? [[role, role[0].toUpperCase() + role.slice(1)]] : [];
  const choose = (chosen) => reading.change((layout) => withRole(layout, sheet, role, chosen));
  return field(
    "Holds",
    select([...ROLES, ...own, ["", "Nothing that is needed"]], role, choose, {
      "data-focus": `role ${sheet.title} ${role}`,
    }),
  );
}

function preview(sheet) {
  const rows = sheet.preview.map((cells) =>
    h(
      "tr",
      {},
      cells.map((cell) => h("td", {}, cell)),
    ),
  );
  const table = h(
    "div.scroll.preview",
    { tabIndex: 0, role: "group", "aria-label": `Top rows of ${sheet.where}` },
    h("table", {}, h("tbody", {}, rows)),
  );
  return h("details", {}, h("summary", {}, "Its top rows"), table);
}

function plainCard(reading, sheet) {
  const role = sheet.roles[0] ?? "";
  const heading = h(
    "div.heading",
    {},
    h("h2", {}, sheet.where, h("small", {}, counted(sheet.rows, "row"))),
    roleChooser(reading, sheet, role),
  );
  return h("section.card.sheet-card", { "data-role": role }, heading, preview(sheet));
}

function tableCard(reading, sheet, table) {
  const title = h("h2", {}, table.where, h("small", {}, counted(table.rows, "row")));
  const filled = table.columns.filter((column) => column.samples.length);
  const empty = table.columns.filter((column) => !column.samples.length).map(labelOf);
  const head = h(
    "tr",
    {},
    ["Column", "Samples", "Meaning"].map((label) => h("th", { scope: "col" }, label)),
  );
  return h(
    "section.card.sheet-card",
    { "data-role": table.role },
    h("div.heading", {}, title, roleChooser(reading, sheet, table.role), extentChoosers(reading, sheet, table)),
    h(
      "table.columns",
      {},
      h("thead", {}, head),
      h(
        "tbody",
        {},
        filled.map((column) => columnRow(reading, table, column)),
      ),
    ),
    empty.length > 0 && h("p.fact", {}, h("small", {}, `Empty: ${empty.join(", ")}`)),
    preview(sheet),
  );
}

function extentChoosers(reading, sheet, table) {
  const choose = (key) => (value) =>
    reading.change((layout) => withExtent(layout, table, { [key]: value === "" ? null : Number(value) }));
  const lastRow = Math.min(sheet.rows, Math.max(sheet.preview.length, table.header_row + 3));
  const rows = Array.from({ length: Math.max(lastRow, table.header_row) }, (_, index) => [
    String(index + 1),
    `Row ${index + 1}`,
  ]);
  const header = select([...rows, ["0", "None"]], String(table.header_row), choose("header"), {
    "data-focus": `header ${table.role}`,
  });
  if (sheet.blocks.length < 2) return field("Header", header);
  const blocks = [["", "As proposed"], ...sheet.blocks.map((range, index) => [String(index + 1), range])];
  const chosen = reading.layout.tables?.[table.role]?.block ?? "";
  const number = sheet.blocks.includes(chosen) ? sheet.blocks.indexOf(chosen) + 1 : chosen;
  return [
    field("Block", select(blocks, String(number), choose("block"), { "data-focus": `block ${table.role}` })),
    field("Header", header),
  ];
}

function labelOf(column) {
  return column.header || `Column ${column.column}`;
}

function columnRow(reading, table, column) {
  const marks = marksOf(reading.layout, table, column);
  const marked = Object.entries(marks).map(([mark, values]) => `${values.join(", ")}: ${MARKS[mark]}`);
  const edit = () => askForMarks(reading, table, column);
  return h(
    "tr",
    { className: column.warned ? "doubted" : "", "data-column": nameOf(table, column) },
    h("th", { scope: "row" }, h("small", {}, column.column), column.header),
    h(
      "td.samples",
      {},
      column.samples.map((sample) => h("span", { title: sample }, sample)),
    ),
    h(
      "td",
      {},
      h(
        "div.meaning",
        {},
        meaningChooser(reading, table, column, marked.length > 0),
        unitChooser(reading, table, column),
      ),
      marked.length > 0 &&
        button(marked.join("; "), edit, { className: "marks", "data-focus": `marks ${nameOf(table, column)}` }),
    ),
  );
}

function meaningChooser(reading, table, column, isMarked) {
  const meanings = reading.inspection.meanings[table.role] ?? [];
  const labelled = (key) => [key, meanings.find((meaning) => meaning.key === key)?.label ?? column.meaning ?? key];
  const groups = [...new Set(meanings.map((meaning) => meaning.group))].map((group) => ({
    group,
    choices: meanings.filter((meaning) => meaning.group === group).map(({ key, label }) => [key, label]),
  }));
  const likely = [...new Set([column.key, ...column.candidates].filter(Boolean))];
  const loads = table.columns.filter((other) => other !== column && SUMMED_KEY.test(other.key));
  const byValue =
    table.role === "vehicles" || table.role === "depots"
      ? "Which rows to leave out…"
      : "Pickup, depot or left out, by value…";
  const current = column.key ?? (isMarked ? BY_VALUE : column.unread ? UNREAD : "");
  const choices = [
    current === UNREAD && [UNREAD, "Not read"],
    likely.length > 0 && { group: "Likely", choices: likely.map(labelled) },
    ["", "No rule: only pass it on"],
    column.values.length > 0 && [BY_VALUE, byValue],
    ...groups,
    loads.length > 0 && {
      group: "Sums",
      choices: loads.map((other) => [SUM + other.column, `Add to ${labelOf(other)}`]),
    },
  ];
  const choose = (value) => {
    if (value === BY_VALUE) {
      chooser.value = current;
      return askForMarks(reading, table, column);
    }
    const first = loads.find((other) => SUM + other.column === value);
    return reading.change((layout) =>
      first ? withSum(layout, table, column, first) : withMeaning(layout, table, column, value),
    );
  };
  const properties = {
    "aria-label": `Meaning of ${labelOf(column)}`,
    "data-focus": `meaning ${table.role} ${column.column}`,
  };
  const chooser = select(choices.filter(Boolean), current, choose, {
    ...properties,
    className: column.key ? "" : "unused",
  });
  return chooser;
}

function unitChooser(reading, table, column) {
  const units = reading.inspection.meanings[table.role]?.find((meaning) => meaning.key === column.key)?.units ?? [];
  if (!units.length) return column.unit && h("small.unit", {}, column.unit);
  if (!column.unit && column.samples.every((sample) => sample.includes(":"))) return h("small.unit", {}, "h:mm");
  // On the earth, times are minutes and distances kilometres unless the header says otherwise.
  const isEarth = reading.inspection.points.some((point) => "lat" in point);
  const usual = isEarth && USUAL_UNITS.find((unit) => units.includes(unit));
  const choices = [
    ...(column.unit ? [] : [["", usual ? `(${usual})` : "no unit"]]),
    ...[...new Set([...units, column.unit])].filter(Boolean).map((unit) => [unit, unit]),
  ];
  const choose = (unit) => reading.change((layout) => withMeaning(layout, table, column, column.key, unit));
  const properties = {
    className: "unit",
    "aria-label": `Unit of ${labelOf(column)}`,
    "data-focus": `unit ${table.role} ${column.column}`,
  };
  return select(choices, column.unit ?? "", choose, properties);
}

function askForMarks(reading, table, column) {
  const isStops = table.role === "customers" || table.role === "places";
  const marks = marksOf(reading.layout, table, column);
  const choices = [
    ["", isStops ? "a delivery or visit" : "in use"],
    ...Object.entries(MARKS).filter(([mark]) => isStops || mark === "skip"),
  ];
  // Values that were marked on another day stay so, though today's file lacks them.
  const values = [...new Set([...column.values, ...Object.values(marks).flat()])];
  const choosers = values.map((value) =>
    select(choices, Object.keys(marks).find((mark) => marks[mark].includes(value)) ?? ""),
  );
  const save = async () => {
    const chosen = Object.keys(MARKS).map((mark) => [
      mark,
      values.filter((_, index) => choosers[index].value === mark),
    ]);
    await reading.change((layout) =>
      withMarks(layout, table, column, Object.fromEntries(chosen.filter(([, own]) => own.length))),
    );
  };
  const rows = values.map((value, index) => field(`A row with “${value}” is`, choosers[index]));
  dialog(`What ${labelOf(column)} says about a row`, h("div.pairs", {}, rows), "Apply", save);
}
