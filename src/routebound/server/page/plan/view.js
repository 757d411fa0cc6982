// The third step: the search as it runs, and then its plan, to adjust and to download.

import { call, watchJob } from "../api.js";
import { announce, button, counted, figure, fill, h, sentence, showError } from "../dom.js";
import { timeChooser, timeLimit } from "../effort.js";
import { Board } from "./board.js";
import { gapChart } from "./chart.js";
import { offerDownloads } from "./downloads.js";
import { Edit, replanBody } from "./edits.js";

const STATUS = {
  optimal: "proven best",
  feasible: "keeps every rule",
  partial: "visits left out",
  broken: "breaks rules",
  unknown: "no plan",
};
const MOST_VIOLATIONS = 50;
// A live plan is fetched again only after this many times what the last one took to show.
const PAUSE_FACTOR = 4;
// By job: the job that it re-planned, which Undo goes back to.
const replanned = new Map();

export async function showPlan({ element, id, server, signal, showSteps }) {
  const [job, outline] = await Promise.all([call("GET", `jobs/${id}?result=false`), call("GET", `jobs/${id}/outline`)]);
  if (signal.aborted) return;
  showSteps(2, ["#", job.upload && `#upload/${job.upload}`]);
  document.title = `${job.name || "Plan"} · routebound`;
  const view = new PlanView(element, job, outline, server, signal);
  for await (const summary of watchJob(id, signal)) await view.follow(summary);
}

class PlanView {
  constructor(element, job, outline, server, signal) {
    Object.assign(this, { element, job, outline, server, signal });
    this.earlier = [];
    this.nextFetch = 0;
    this.board = new Board(outline, (edit) => this.apply(edit), signal);
    this.parts = { title: h("div.title"), controls: h("div.controls"), tiles: h("dl.tiles"), notes: h("div.stack") };
    const { title, controls, tiles, notes } = this.parts;
    fill(element, h("div.stack.screen", {}, h("div.plan-top", {}, title, controls), tiles, this.board.element), notes);
    this.board.mount();
    this.drawStanding();
    addEventListener("keydown", (event) => this.onKey(event), { signal });
  }

  get hasEnded() {
    return this.job.state === "done" || this.job.state === "failed";
  }

  // Without a summary, the server is away.
  async follow(summary) {
    this.isAway = !summary;
    this.job = { ...this.job, ...summary };
    const { cost, bound } = this.job.progress ?? {};
    const isNews = String([cost, bound]) !== this.shownFigures && performance.now() > this.nextFetch;
    if (summary && (this.hasEnded || isNews)) {
      const began = performance.now();
      const plan = await call("GET", `jobs/${this.job.id}/plan`).catch((error) => {
        // In mid-run, the stream says what has become of the server or the job.
        if (this.hasEnded) throw error;
        return this.plan;
      });
      if (this.signal.aborted) return;
      this.shownFigures = String([cost, bound]);
      this.history = plan?.history;
      this.show(plan);
      this.nextFetch = performance.now() + PAUSE_FACTOR * (performance.now() - began);
    }
    this.drawStanding();
    if (this.hasEnded) announce(this.plan?.headline ?? this.job.error);
  }

  show(plan) {
    this.plan = plan;
    if (plan) this.board.show(plan, this.hasEnded);
    this.drawVerdict();
    this.drawNotes();
  }

  // One edit at a time: the next is made on the plan that this one gives.
  async send(body) {
    if (this.element.ariaBusy) throw new Error("The last change is still being checked. Try again.");
    this.element.ariaBusy = "true";
    showError(null);
    try {
      const plan = await call("PUT", `jobs/${this.job.id}/plan`, body);
      this.change = plan.cost - this.plan.cost;
      if (this.signal.aborted) return;
      this.show(plan);
      announce([plan.headline, ...plan.violations.slice(0, 3).map((violation) => violation.message)].join(" "));
    } finally {
      this.element.ariaBusy = null;
    }
  }

  async apply(edit) {
    const before = new Edit(this.outline, this.plan).body;
    await this.send(edit.body);
    this.earlier.push(before);
    this.drawStanding();
  }

  async undo() {
    if (this.earlier.length) {
      await this.send(this.earlier.at(-1));
      this.earlier.pop();
      this.drawStanding();
    } else if (replanned.has(this.job.id)) {
      location.hash = `job/${replanned.get(this.job.id)}`;
    }
  }

  onKey(event) {
    const isTyping = event.target.matches?.("input") || document.querySelector("dialog");
    if (event.key !== "z" || !(event.ctrlKey || event.metaKey) || isTyping || !this.hasEnded) return;
    event.preventDefault();
    this.undo();
  }

  async replan(control) {
    control.disabled = true;
    try {
      const from = this.plan?.routes.length ? replanBody(this.outline, this.plan) : {};
      const job = await call("POST", "jobs", { job: this.job.id, time_limit: timeLimit(this.server), ...from });
      replanned.set(job.id, this.job.id);
      location.hash = `job/${job.id}`;
    } finally {
      control.disabled = false;
    }
  }

  drawStanding() {
    const { plan, job, parts } = this;
    const status = this.hasEnded ? (plan?.status ?? "unknown") : "running";
    const badge = h(
      "span.badge",
      { className: status, id: "status" },
      STATUS[status] ?? (job.state === "queued" ? "waiting" : "searching"),
    );
    const warnings = this.outline.warnings.length;
    const doubts = [
      warnings > 0 && h("span.badge.doubted", {}, counted(warnings, "warning")),
      this.outline.estimated && h("span.badge.estimated", {}, "straight-line estimates"),
    ];
    fill(
      parts.title,
      h("h1", {}, job.name || "Plan", " ", badge, plan?.edited && h("span.badge", {}, "edited"), doubts),
      h("p.headline", {}, this.headline()),
    );
    fill(parts.tiles, this.tiles());
    // A button that is drawn anew between press and release would lose the click.
    const controls = JSON.stringify([
      this.hasEnded,
      job.cancelled,
      plan?.lock.length,
      plan?.status === "broken",
      this.earlier.length,
    ]);
    if (controls !== this.shownControls) fill(parts.controls, this.hasEnded ? this.editControls() : this.stopControl());
    this.shownControls = controls;
  }

  headline() {
    const { job, plan } = this;
    if (this.isAway)
      return "The server does not answer. The best plan is kept, and the search goes on when the server is back.";
    if (job.error) return sentence(job.error);
    if (this.hasEnded) return plan?.headline ?? "No plan was found.";
    if (job.state === "queued") return "Waiting for the jobs before this one.";
    if (job.progress?.compiling)
      return "The first run on this machine prepares the solver, which can take a few minutes. That time is not counted.";
    return plan
      ? "Looking for a cheaper plan, and for proof that none is left. Stop keeps the best so far."
      : "Building a first plan.";
  }

  tiles() {
    const { plan, job } = this;
    const tile = (name, value, ...more) =>
      h("div", {}, h("dt", {}, name), h("dd", { "data-figure": name }, value ?? "–", more));
    const seconds = job.progress?.seconds ?? 0;
    const limit = job.options.time_limit;
    const change =
      Math.abs(this.change) >= 0.005 &&
      h(
        "small",
        { className: this.change > 0 ? "alert" : "good" },
        ` ${this.change > 0 ? "+" : "−"}${figure(Math.abs(this.change))}`,
      );
    const time =
      this.hasEnded || !limit
        ? `${Math.round(seconds)} s`
        : `${Math.floor(Math.min(seconds, limit))} of ${figure(limit)} s`;
    const key = [h("span.cost-key", {}, "cost"), " and ", h("span.bound-key", {}, "bound"), `, ${time}`];
    return [
      tile("Cost", plan?.figures.cost, change),
      plan?.figures.served_bound
        ? tile("These visits cost at least", plan.figures.served_bound)
        : tile("None costs less than", plan?.figures.bound),
      tile("Gap", plan?.figures.gap),
      tile("Routes", plan && figure(plan.routes.filter((route) => route.day !== this.outline.overflow).length)),
      tile("Distance", plan?.figures.distance),
      plan?.unserved.length > 0 && tile("Left out", h("span.alert", {}, figure(plan.unserved.length))),
      h(
        "div.chart-tile",
        {},
        h("dt", {}, key),
        h("dd", {}, gapChart(this.history ?? [], seconds, this.hasEnded ? 0 : (limit ?? 0))),
      ),
    ];
  }

  stopControl() {
    const stop = async () => {
      this.job = { ...this.job, ...(await call("POST", `jobs/${this.job.id}/cancel`)), state: this.job.state };
      this.drawStanding();
    };
    const { cancelled } = this.job;
    return button(cancelled ? "Stopping…" : "Stop and keep the best", stop, {
      className: "primary",
      id: "stop",
      disabled: cancelled,
      "data-focus": "main",
    });
  }

  editControls() {
    const { plan } = this;
    const isBroken = plan?.status === "broken";
    const label = plan?.lock.length ? "Re-plan the unlocked" : isBroken ? "Repair" : "Re-plan";
    const replan = button(label, () => this.replan(replan), { id: "replan", "data-focus": "replan" });
    const canUndo = this.earlier.length > 0 || replanned.has(this.job.id);
    const title = isBroken ? "Mend what breaks first: undo it, or repair the plan" : "";
    return [
      button("Undo", () => this.undo(), { id: "undo", disabled: !canUndo, title: "Ctrl+Z", "data-focus": "undo" }),
      h("span.together", {}, replan, timeChooser(this.server)),
      button("Download", () => offerDownloads(this.job.id, this.outline), {
        className: "primary",
        id: "download",
        disabled: !plan || isBroken,
        title,
        "data-focus": "main",
      }),
    ];
  }

  drawVerdict() {
    const violations = this.plan?.violations ?? [];
    const item = (violation) => {
      const route = this.plan.routes[violation.route - 1];
      const place = violation.customer === null ? route?.calls[0].place : this.outline.ids.indexOf(violation.customer);
      const text = sentence(violation.message);
      return h(
        "li",
        {},
        place === undefined ? text : button(text, () => this.board.reveal(place, route), { className: "link" }),
      );
    };
    const list = h("ul", {}, violations.slice(0, MOST_VIOLATIONS).map(item));
    const title = h(
      "b",
      {},
      `This plan breaks ${counted(violations.length, "rule")}. Undo the change, move more stops, or repair it.`,
    );
    fill(this.board.verdict, violations.length > 0 && h("div.notice", { id: "violations" }, title, list));
  }

  drawNotes() {
    const { warnings, estimated, unread } = this.outline;
    const parts = this.plan?.cost_parts.map(([name, amount]) => `${name.toLowerCase()} ${amount}`).join(", ");
    const estimate =
      "Distances and times are estimates from straight lines. For real roads, start the server with --map and an OpenStreetMap file.";
    const notes = [
      parts && `The cost is made of: ${parts}.`,
      estimated && estimate,
      unread.length > 0 && `No rule reads the columns: ${unread.join(", ")}.`,
      ...(this.plan?.notes ?? []),
    ].filter(Boolean);
    fill(
      this.parts.notes,
      warnings.length > 0 &&
        h(
          "div.warnings",
          {},
          h("b", {}, "Warnings about the input"),
          h(
            "ul",
            {},
            warnings.map((warning) => h("li", {}, warning)),
          ),
        ),
      h(
        "div.plan-notes",
        {},
        notes.map((note) => h("p", {}, note)),
      ),
    );
  }
}
