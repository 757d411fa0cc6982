// What days and vehicles are called.

export function dayName(outline, { day, week }) {
  if (day === outline.overflow) return "Overflow";
  return outline.weeks > 1 ? `${day}, week ${week}` : day;
}

// Only in a cycle does it matter which vehicle of a type drives.
export function vehicleName(outline, { vehicle, unit }) {
  const isNumbered = outline.cycle && outline.vehicles.find((type) => type.id === vehicle).count !== 1;
  return isNumbered && unit ? `${vehicle} ${unit}` : vehicle;
}

// A customer's own hours that day, if they differ by day.
export function hoursOn(outline, place, day) {
  const hours = outline.hours_by_day[place];
  return hours && day !== outline.overflow ? (hours[day] ?? "closed") : "";
}

export function stopName(outline, place) {
  const label = outline.map.labels[place];
  return place < outline.map.depots ? `Reload at ${label}` : label;
}
