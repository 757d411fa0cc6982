// Changes to a layout, the file of choices that the command line takes too. Each returns a new one.

const JOINED_LISTS = ["ignore", "accept", "marks"];
// The layout's word for a key that no column holds.
const NO_COLUMN = "-";

function isObject(value) {
  return value !== null && typeof value === "object" && !Array.isArray(value);
}

export function patched(layout, patch, joins = false) {
  const entries = Object.entries(patch).map(([key, value]) => {
    const old = Object.hasOwn(layout, key) ? layout[key] : undefined;
    const joined = joins || JOINED_LISTS.includes(key);
    if (isObject(value) && isObject(old)) return [key, patched(old, value, joined)];
    return [key, joined && Array.isArray(value) && Array.isArray(old) ? [...new Set([...old, ...value])] : value];
  });
  return { ...layout, ...Object.fromEntries(entries) };
}

export function without(object, unwanted) {
  return Object.fromEntries(Object.entries(object ?? {}).filter(([key, value]) => !unwanted(key, value)));
}

export function nameOf(table, column) {
  return `${table.role}.${column.reference}`;
}

// The layout with nothing said about this column. A sum that held it keeps its other parts.
function released(layout, table, column) {
  const columns = Object.entries(layout.columns ?? {}).flatMap(([key, header]) => {
    if (!key.startsWith(`${table.role}.`) || typeof header !== "string") return [[key, header]];
    const parts = header === column.reference ? [] : header.split(" + ").filter((part) => part !== column.reference);
    return parts.length ? [[key, parts.join(" + ")]] : [];
  });
  const ignore = (layout.ignore ?? []).filter((name) => name !== nameOf(table, column) && name !== column.reference);
  return { ...layout, columns: Object.fromEntries(columns), ignore };
}

function slot(table, key, unit) {
  return `${table.role}.${key}${unit ? ` (${unit})` : ""}`;
}

// Without a key, the column is only passed on to the outputs.
export function withMeaning(layout, table, column, key, unit) {
  const free = released(layout, table, column);
  if (!key) return patched(free, { ignore: [nameOf(table, column)] });
  const columns = without(free.columns, (name, header) => name === slot(table, key) && header === NO_COLUMN);
  return { ...free, columns: { ...columns, [slot(table, key, unit)]: column.reference } };
}

export function withSum(layout, table, column, first) {
  const parts = table.columns.filter(
    (other) => other !== column && other.key === first.key && other.unit === first.unit,
  );
  const free = [column, ...parts].reduce((result, part) => released(result, table, part), layout);
  const sum = [...parts, column].map((part) => part.reference).join(" + ");
  return patched(free, { columns: { [slot(table, first.key, first.unit)]: sum } });
}

// For each mark, such as "skip", the column's values that have it.
export function marksOf(layout, table, column) {
  const marks = Object.entries(layout.marks ?? {}).map(([mark, columns]) => [
    mark,
    columns[nameOf(table, column)] ?? [],
  ]);
  return Object.fromEntries(marks.filter(([, values]) => values.length));
}

export function withMarks(layout, table, column, marks) {
  const name = nameOf(table, column);
  const kept = Object.entries(layout.marks ?? {}).map(([mark, columns]) => [
    mark,
    without(columns, (other) => other === name),
  ]);
  const added = Object.entries(marks).map(([mark, values]) => [mark, { [name]: values }]);
  return patched({ ...layout, marks: Object.fromEntries(kept) }, { marks: Object.fromEntries(added) });
}

// What was said of the columns of a role's old table does not hold for its new one.
function withoutRole(layout, role) {
  const aimed = (name) => name.startsWith(`${role}.`);
  const marks = Object.entries(layout.marks ?? {}).map(([mark, columns]) => [mark, without(columns, aimed)]);
  return {
    ...without(layout, (key) => key === role),
    tables: without(layout.tables, (key) => key === role),
    columns: without(layout.columns, aimed),
    ignore: (layout.ignore ?? []).filter((name) => !aimed(name)),
    marks: Object.fromEntries(marks),
  };
}

export function withoutSheet(layout, sheet) {
  const free = sheet.roles.reduce(withoutRole, layout);
  return { ...free, ignore: (free.ignore ?? []).filter((name) => name !== sheet.title) };
}

// Without a new role, the sheet is not used.
export function withRole(layout, sheet, oldRole, role) {
  const free = [oldRole, role].filter(Boolean).reduce(withoutRole, layout);
  const ignore = (free.ignore ?? []).filter((name) => name !== sheet.title);
  if (role) return patched({ ...free, ignore }, { tables: { [role]: { sheet: sheet.title } } });
  return sheet.roles.length > 1 ? free : { ...free, ignore: [...ignore, sheet.title] };
}

// `change` holds `header` or `block`. A header row that was chosen belongs to its block.
export function withExtent(layout, table, change) {
  const old = without(layout.tables?.[table.role], (key) => key === "header" || key in change);
  const extent = without({ ...old, sheet: table.title, ...change }, (_, value) => value === null);
  return { ...layout, tables: { ...layout.tables, [table.role]: extent } };
}

// Without the empty parts that changes leave behind.
export function tidied(layout) {
  const isEmpty = (value) => value === null || (typeof value === "object" && !Object.keys(value).length);
  const marks = without(layout.marks, (_, columns) => isEmpty(columns));
  return without({ ...layout, marks }, (_, value) => isEmpty(value));
}
