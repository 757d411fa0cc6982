// The second step: the reader proposes, and the person confirms.

import { call, encodeFiles } from "../api.js";
import {
  announce,
  button,
  card,
  counted,
  field,
  figure,
  fill,
  h,
  meter,
  saveFile,
  sentence,
  showError,
  when,
} from "../dom.js";
import { timeChooser, timeLimit } from "../effort.js";
import { acceptDrops, filePicker } from "../files.js";
import { askForDepot, basicsCard } from "./forms.js";
import { patched, tidied, withoutSheet } from "./layout.js";
import { PlacesMap } from "./places.js";
import { sheetCards } from "./tables.js";

// A question shows so many of its answers at first.
const FIRST_CHOICES = 6;
const NO_QUESTIONS = "Ready: no questions.";

export async function showReading({ element, id, server, signal, showSteps }) {
  showSteps(1, ["#"]);
  const upload = await call("GET", `uploads/${id}`);
  if (!signal.aborted) new Reading(element, upload, server, signal).draw();
}

class Reading {
  constructor(element, upload, server, signal) {
    this.element = element;
    this.upload = upload;
    this.server = server;
    this.earlier = [];
    this.changes = Promise.resolve();
    this.map = new PlacesMap(this, signal);
    this.parts = {
      title: h("div.title"),
      questions: h("div.stack"),
      sheets: h("div.stack"),
      facts: h("div.stack"),
      bar: h("div.bar"),
    };
    const { title, questions, sheets, facts, bar } = this.parts;
    fill(
      element,
      title,
      h("div.reading", {}, questions, sheets, h("div.aside.stack", {}, this.map.element, facts)),
      bar,
    );
    acceptDrops((files) => this.addFiles(files), signal);
  }

  get inspection() {
    return this.upload.inspection;
  }

  get layout() {
    return this.upload.layout;
  }

  // Changes are sent in turn, each on top of the one before.
  change(edit, { roads, undoable = true } = {}) {
    const apply = async () => {
      const before = this.layout;
      this.element.ariaBusy = "true";
      showError(null);
      try {
        this.upload = await call("PUT", `uploads/${this.upload.id}/layout`, { layout: tidied(edit(before)), roads });
        if (undoable) this.earlier.push(before);
        announce(this.standing());
      } finally {
        this.element.ariaBusy = null;
        if (this.element.isConnected) this.draw();
      }
    };
    const done = this.changes.then(apply);
    this.changes = done.catch(() => {});
    return done;
  }

  async addFiles(files) {
    await this.openChanged({ files: await encodeFiles(files, this.server.limits) });
  }

  removeFile(name) {
    const sheets = this.inspection.sheets.filter(
      (sheet) => sheet.where === name || sheet.where.startsWith(`${name}, sheet`),
    );
    return this.openChanged({ without: [name], layout: tidied(sheets.reduce(withoutSheet, this.layout)) });
  }

  // An upload's files never change, so other files make a new one.
  async openChanged(change) {
    location.hash = `upload/${(await call("POST", "uploads", { upload: this.upload.id, ...change })).id}`;
  }

  async solve(control) {
    control.disabled = true;
    try {
      await this.changes;
      const job = await call("POST", "jobs", {
        upload: this.upload.id,
        time_limit: timeLimit(this.server),
        margin: this.margin || undefined,
      });
      location.hash = `job/${job.id}`;
    } finally {
      control.disabled = false;
    }
  }

  draw() {
    const { title, questions, sheets, facts, bar } = this.parts;
    const isTables = this.inspection.sheets.length > 0;
    document.title = `${this.upload.files[0]} · routebound`;
    fill(title, h("h1", {}, isTables ? "Is this what your columns mean?" : "Your problem"), this.fileList(isTables));
    fill(questions, this.recalled(), this.questions(), this.map.doubts);
    fill(sheets, sheetCards(this), this.notes());
    fill(facts, this.loads(), isTables && basicsCard(this));
    fill(bar, this.controls(isTables));
    this.map.update();
  }

  fileList(isTables) {
    const { files } = this.upload;
    const { error, layout } = this.inspection;
    const save = () =>
      saveFile(new Blob([`${JSON.stringify(layout, null, 1)}\n`], { type: "application/json" }), "layout.json");
    const saver = button("Save layout", save, {
      disabled: Boolean(error),
      title: "The file for --layout on the command line",
    });
    const remove = (name) =>
      button("×", () => this.removeFile(name), { className: "quiet", "aria-label": `Remove ${name}` });
    const chips = files.map((name) => h("span.file", {}, name, files.length > 1 && remove(name)));
    return h("div.files", {}, chips, isTables && [filePicker("Add a file", (added) => this.addFiles(added)), saver]);
  }

  recalled() {
    const { recalled } = this.upload;
    if (!recalled || !Object.keys(this.layout).some((key) => key !== "format")) return null;
    const files = recalled.files.length
      ? ` ${recalled.files.join(" and ")} came from then too; drop a newer one to replace it.`
      : "";
    const text = `These headers are known, so your choices of ${when(recalled.created)} are used again.${files}`;
    return h(
      "div.recalled",
      {},
      h("p", {}, text),
      button("Start afresh", () => this.change(() => ({}))),
    );
  }

  // Warnings and errors that are no question have no answer to click, but must be seen all the same.
  questions() {
    const { questions, warnings, error } = this.inspection;
    const asked = new Set(questions.map((question) => question.warning));
    const others = warnings.filter((warning) => !asked.has(warning));
    const faults = this.faults();
    // Doubtful addresses have a list of their own.
    const isAboutPins = others.every((warning) => /\d address(es)? (is|are) /.test(warning));
    const mapAdvice =
      error?.includes("--map") &&
      !this.server.map &&
      h("p", {}, "To look addresses up here, start the server with: routebound serve --map FILE");
    const ordered = [...questions].sort((one, other) => other.blocking - one.blocking);
    return [
      faults.length > 0 &&
        h(
          "div.notice.fault",
          { role: "alert" },
          h("b", {}, "This cannot be read yet"),
          h("p", {}, faults.join("\n")),
          mapAdvice,
        ),
      questions.length > 0 &&
        card(
          counted(questions.length, "question"),
          h(
            "ul.questions",
            {},
            ordered.map((one, index) => this.question(one, index)),
          ),
        ),
      others.length > 0 &&
        h(
          "details.warnings",
          { open: !isAboutPins },
          h("summary", {}, counted(others.length, "warning")),
          h(
            "ul",
            {},
            others.map((warning) => h("li", {}, warning)),
          ),
        ),
    ];
  }

  question(question, index) {
    const answer = (choice, number) =>
      button(sentence(choice.label), () => this.change((layout) => patched(layout, choice.layout)), {
        "data-focus": `answer ${index} ${number}`,
      });
    const answers = question.choices.map(answer);
    // The last answer is the one that confirms, so it is always in sight.
    const more =
      answers.length > FIRST_CHOICES + 1 ? answers.splice(FIRST_CHOICES - 1, answers.length - FIRST_CHOICES) : [];
    const showMore = button(
      `${more.length} more…`,
      () => {
        showMore.replaceWith(...more);
        more[0].focus();
      },
      { className: "quiet" },
    );
    if (more.length) answers.splice(-1, 0, showMore);
    if (question.blocking && question.id.includes("depot") && this.inspection.missing.includes("depot")) {
      const pick = this.inspection.points.length > 0 && button("Click on the map", () => this.map.pickDepot());
      answers.push(
        pick,
        button("Type it", () => askForDepot(this)),
      );
    }
    const text = h("p", {}, sentence(question.text), h("small", {}, question.where));
    return h("li", { className: question.blocking ? "blocking" : "" }, text, h("div.answers", {}, answers));
  }

  // The lines of the error that are not asked as questions.
  faults() {
    const { error, questions } = this.inspection;
    const lines = (error ?? "").split("\n").map((line) => line.trim());
    const isAsked = (line) => questions.some((question) => question.blocking && line.includes(question.text));
    return lines.filter((line) => line && !line.endsWith("things to fix:") && !isAsked(line));
  }

  loads() {
    const line = (name, amount, capacity, unit) => {
      const limit = capacity === null ? ` ${unit}, with no limit` : ` of ${figure(capacity)} ${unit}`;
      return h(
        "div.fact",
        {},
        h("b", {}, name),
        meter(figure(amount) + limit.replace(" ,", ","), capacity === null ? 0 : amount / capacity),
      );
    };
    const lines = this.inspection.loads.flatMap((load) => [
      (load.demand > 0 || load.capacity !== null) && line("To deliver", load.demand, load.capacity, load.unit),
      load.pickup > 0 && line("To collect", load.pickup, load.capacity, load.unit),
      load.largest_demand > 0 &&
        load.largest_capacity !== null &&
        line("Largest order", load.largest_demand, load.largest_capacity, load.unit),
    ]);
    const none = h("p.fact", {}, "No column is read as a load, so vehicles never fill up.");
    return this.inspection.loads.length > 0 && card("Load against capacity", lines.some(Boolean) ? lines : none);
  }

  notes() {
    const { notes } = this.inspection;
    const list = h(
      "ul",
      {},
      notes.map((note) => h("li", {}, note)),
    );
    return notes.length > 0 && h("details.card.notes", {}, h("summary", {}, "All that was read and assumed"), list);
  }

  standing() {
    const { error, questions, warnings, missing, loads } = this.inspection;
    if (error) return "Settle what is red to go on.";
    if (questions.length)
      return `${counted(questions.length, "question")} open. The plan will carry a warning for each.`;
    if (warnings.length) return `Ready, with ${counted(warnings.length, "warning")}.`;
    const isUnlimited = missing.includes("fleet") && loads.some((load) => load.demand + load.pickup > 0);
    return isUnlimited ? "Ready, but with no fleet, so any load fits." : NO_QUESTIONS;
  }

  controls(isTables) {
    const { error } = this.inspection;
    const undo = () => this.change(() => this.earlier.pop(), { undoable: false });
    const roads = h("input", { type: "checkbox", checked: this.upload.roads, "data-focus": "roads" });
    roads.onchange = () => this.change((same) => same, { roads: roads.checked, undoable: false });
    const solve = button("Solve", () => this.solve(solve), {
      className: "primary",
      disabled: Boolean(error),
      id: "solve",
    });
    return [
      h(
        "p.standing",
        { className: error ? "alert" : this.standing() === NO_QUESTIONS ? "good" : "doubt" },
        this.standing(),
      ),
      isTables && button("Undo", undo, { disabled: !this.earlier.length, "data-focus": "undo" }),
      this.server.roads && field("On the map's roads", roads),
      h("span.together", {}, solve, timeChooser(this.server)),
    ];
  }
}
