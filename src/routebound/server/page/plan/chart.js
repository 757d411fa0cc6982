// The cost falling and the bound rising, in a small chart.

const SVG = "http://www.w3.org/2000/svg";
// The first moments are far off, and would flatten all the rest.
const SKIPPED_SHARE = 0.15;

function svg(tag, attributes, ...children) {
  const element = document.createElementNS(SVG, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

// `history` has [seconds, cost, bound] for each change.
export function gapChart(history, now, limit) {
  const settled = history.slice(Math.floor(history.length * SKIPPED_SHARE));
  const values = settled.flatMap((moment) => moment.slice(1)).filter((value) => value !== null);
  if (!values.length) return null;
  const low = Math.min(...values);
  const range = Math.max(...values) - low || 1;
  const x = (seconds) => (100 * seconds) / Math.max(limit, now, 1e-3);
  const y = (value) => Math.min(100, Math.max(0, 95 - (90 * (value - low)) / range));
  const line = (column, name) => {
    const known = history.filter((moment) => moment[column] !== null);
    const steps = known.map((moment, at) => `${at ? "H" : "M"}${x(moment[0])}${at ? "V" : " "}${y(moment[column])}`);
    return svg("path", {
      class: name,
      d: known.length ? `${steps.join("")}H${x(Math.max(now, known.at(-1)[0]))}` : "",
    });
  };
  const frame = {
    viewBox: "0 0 100 100",
    preserveAspectRatio: "none",
    role: "img",
    "aria-label": "The cost and the bound over time",
  };
  return svg("svg", frame, line(1, "cost-line"), line(2, "bound-line"));
}
