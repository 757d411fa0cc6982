// The first step: files, an example, or an earlier plan.

import { call, encodeFiles } from "./api.js";
import { button, card, figure, fill, h, showError, when } from "./dom.js";
import { acceptDrops, filePicker } from "./files.js";

const EXAMPLES = {
  small: ["A small day", "12 stops, proven best in seconds"],
  day: ["A full day", "131 stops with time windows"],
  drivers: ["Drivers", "Wages, lunch and chilled goods"],
  week: ["A week", "Choose each customer's days"],
  cycle: ["A cycle", "Several weeks, one face for each customer"],
};
const RECENT_PLANS = 12;

export async function showStart({ element, server, signal }) {
  document.title = "routebound";
  const waiting = h("p.waiting", { role: "status" });
  const upload = async (makeBody) => {
    showError(null);
    waiting.textContent = "Reading…";
    try {
      const { id } = await call("POST", "uploads", await makeBody());
      location.hash = `upload/${id}`;
    } finally {
      waiting.textContent = "";
    }
  };
  const take = (files) => upload(async () => ({ files: await encodeFiles(files, server.limits) }));
  acceptDrops(take, signal);

  const examples = [...new Set([...Object.keys(EXAMPLES), ...server.examples])].filter((name) =>
    server.examples.includes(name),
  );
  const example = (name) => {
    const [title, about] = EXAMPLES[name] ?? [name, ""];
    return button([h("b", {}, title), h("small", {}, about)], () => upload(() => ({ example: name })), {
      "data-example": name,
    });
  };
  const addresses = server.map
    ? `Addresses are located on ${server.map}.`
    : "Each row needs a latitude and a longitude.";
  const recent = h("div");
  await showRecent(recent);
  fill(
    element,
    h(
      "section.drop",
      {},
      h("h1", {}, "Drop your orders here"),
      h(
        "p",
        {},
        "A CSV or Excel file as it is, with your fleet's file if you have one. Next you confirm what each column means.",
      ),
      filePicker("Choose files", take, "primary"),
      waiting,
      h("small", {}, `${addresses} A routebound problem, a benchmark file or a layout can be dropped too.`),
    ),
    card(
      ["Or start from an example", h("small", {}, "generated, not real orders")],
      h("div.examples", {}, examples.map(example)),
    ),
    recent,
  );
}

async function showRecent(element) {
  const jobs = await call("GET", `jobs?count=${RECENT_PLANS}`);
  const forget = async (job) => {
    if (!confirm(`Delete the plan “${job.name || "Unnamed"}” of ${when(job.created)}?`)) return;
    await call("DELETE", `jobs/${job.id}`);
    await showRecent(element);
  };
  const row = (job) => {
    const cost = job.progress?.cost;
    const standing = job.state === "done" ? (job.progress?.status ?? "done") : job.state;
    return h(
      "li",
      {},
      h("a", { href: `#job/${job.id}` }, job.name || "Unnamed"),
      h("small", {}, when(job.created), typeof cost === "number" && ` · cost ${figure(cost)}`),
      h("span.badge", { className: standing }, standing),
      button("Delete", () => forget(job), {
        className: "quiet",
        "aria-label": `Delete ${job.name} of ${when(job.created)}`,
      }),
    );
  };
  fill(element, jobs.length > 0 && card("Recent plans", h("ul.recent", {}, jobs.map(row))));
}
