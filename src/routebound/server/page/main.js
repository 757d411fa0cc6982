// Shows the step that the address names: "#", "#upload/ID" or "#job/ID". So a reload and Back both work.

import { call, keepToken } from "./api.js";
import { field, fill, h, sentence, showError } from "./dom.js";
import { showPlan } from "./plan/view.js";
import { showReading } from "./reading/view.js";
import { showStart } from "./start.js";

const view = document.getElementById("view");
let leaving = new AbortController();

function takeToken() {
  const token = [location.hash, location.search]
    .map((part) => new URLSearchParams(part.slice(1)).get("token"))
    .find(Boolean);
  if (!token) return;
  keepToken(token);
  history.replaceState(null, "", location.pathname);
}

// `links` has the address of each step that can be gone to.
function showSteps(current, links = []) {
  const steps = ["Files", "Meanings", "Plan"].map((name, index) => {
    const content = [h("b", {}, index + 1), name];
    if (index === current) return h("li", { "aria-current": "step" }, h("span", {}, content));
    return h("li", {}, links[index] ? h("a", { href: links[index] }, content) : h("span", {}, content));
  });
  fill(document.getElementById("steps"), steps);
}

function askForToken() {
  const input = h("input", { type: "password", required: true, autocomplete: "off", pattern: "\\s*[!-~]+\\s*" });
  const onsubmit = (event) => {
    event.preventDefault();
    keepToken(input.value.trim());
    show();
  };
  const advice = "Open the whole address that “routebound serve” printed, or paste its token here.";
  const form = h("form.card.narrow", { onsubmit }, h("h1", {}, "This server needs its token"), h("p", {}, advice));
  form.append(field("Token", input), h("button.primary", {}, "Continue"));
  fill(view, form);
}

async function show() {
  leaving.abort();
  leaving = new AbortController();
  const { signal } = leaving;
  takeToken();
  showError(null);
  showSteps(0);
  document.querySelector("dialog")?.close();
  const [, kind, id] = location.hash.match(/^#(upload|job)\/(\w+)$/) ?? [];
  // Each step draws into an element of its own, so a slow reply cannot paint over the next step.
  const element = h("div.step", {}, h("p.waiting", {}, "Loading…"));
  fill(view, element);
  try {
    const server = await call("GET", "server");
    await ({ upload: showReading, job: showPlan }[kind] ?? showStart)({ element, id, server, signal, showSteps });
  } catch (error) {
    if (signal.aborted) return;
    if (error.status === 401) return askForToken();
    const message = h("p", {}, sentence(error.message));
    fill(
      view,
      h("div.card.narrow", {}, h("h1", {}, "This cannot be shown"), message, h("a", { href: "#" }, "Go to the start")),
    );
  }
}

addEventListener("hashchange", show);
addEventListener("unhandledrejection", (event) =>
  event.reason?.status === 401 ? askForToken() : showError(event.reason),
);
// The token of a restarted server may have come through another tab.
addEventListener("storage", () => view.querySelector("input[type=password]") && show());
show();
