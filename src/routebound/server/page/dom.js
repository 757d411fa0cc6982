// Building the page. Strings only ever become text nodes, so users' text stays text.

// `tag` may carry classes, as in "div.card.wide". Properties with a dash are attributes, and "--name" is a CSS variable.
export function h(tag, properties = {}, ...children) {
  const [name, ...classes] = tag.split(".");
  const element = document.createElement(name);
  element.append(...nodes(children));
  for (const [key, value] of Object.entries(properties)) {
    if (value === undefined || value === null) continue;
    if (key.startsWith("--")) element.style.setProperty(key, value);
    else if (key.includes("-") || key === "role") element.setAttribute(key, value);
    else element[key] = value;
  }
  element.classList.add(...classes);
  return element;
}

function nodes(children) {
  return children.flat(Infinity).filter((child) => child || child === 0);
}

// Replaces the children. The focus goes back to the control with the same `data-focus`, and scrolling stays.
export function fill(element, ...children) {
  const focused = element.contains(document.activeElement) && document.activeElement.dataset.focus;
  element.replaceChildren(...nodes(children));
  if (focused) focusOn(focused, { preventScroll: true });
}

export function focusOn(name, options) {
  const control = document.querySelector(`[data-focus="${CSS.escape(name)}"]`);
  control?.focus(options);
  return control;
}

export function button(label, onclick, properties = {}) {
  return h("button", { type: "button", onclick, ...properties }, label);
}

// Each choice is [value, label], or {group, choices}. Values are strings.
export function select(choices, value, onChoose, properties = {}) {
  const option = (choice) =>
    choice.group
      ? h("optgroup", { label: choice.group }, choice.choices.map(option))
      : h("option", { value: choice[0] }, choice[1]);
  const element = h("select", { ...properties, value }, choices.map(option));
  if (onChoose) element.onchange = () => onChoose(element.value);
  return element;
}

export function field(label, control, hint) {
  return h("label.field", {}, h("span", {}, label), control, hint && h("small", {}, hint));
}

export function card(title, ...children) {
  return h("section.card", {}, h("div.heading", {}, h("h2", {}, title)), ...children);
}

// A modal form. It stays open, with the message, if `onSubmit` throws.
export function dialog(title, content, action, onSubmit) {
  const fault = h("p.notice", { role: "alert", hidden: true });
  const submit = action && h("button.primary", { type: "submit" }, action);
  const close = button(action ? "Cancel" : "Close", () => element.close());
  const form = h(
    "form",
    {},
    h("h2", { id: "dialog-title" }, title),
    content,
    fault,
    h("div.actions", {}, close, submit),
  );
  const element = h("dialog", { "aria-labelledby": "dialog-title", onclose: () => element.remove() }, form);
  const complain = (error) => Object.assign(fault, { hidden: false, textContent: sentence(error.message) });
  form.onsubmit = async (event) => {
    event.preventDefault();
    submit.disabled = true;
    try {
      const afterwards = await onSubmit();
      element.close();
      afterwards?.();
    } catch (error) {
      complain(error);
    }
    submit.disabled = false;
  };
  document.body.append(element);
  element.showModal();
  return { close: () => element.close(), complain };
}

export function showError(error) {
  const toast = document.getElementById("error");
  toast.hidden = !error;
  if (error)
    fill(
      toast,
      h("p", {}, sentence(error.message)),
      button("Dismiss", () => showError(null)),
    );
}

// Tells a screen reader what has just happened.
export function announce(text) {
  document.getElementById("announcer").textContent = text;
}

export function saveFile(blob, name) {
  const link = h("a", { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

// A file's name keeps its case.
export function sentence(text) {
  return /^[a-z]+[ :]/.test(text) ? text[0].toUpperCase() + text.slice(1) : text;
}

export function figure(number) {
  return number.toLocaleString("en", { maximumFractionDigits: 2 });
}

export function counted(count, noun) {
  return `${figure(count)} ${noun}${count === 1 ? "" : "s"}`;
}

export function when(timestamp) {
  return new Date(timestamp).toLocaleString("en-GB", {
    day: "numeric",
    month: "short",
    hour: "2-digit",
    minute: "2-digit",
  });
}

export function meter(text, share) {
  return h("span.meter", { className: share > 1 ? "over" : "", "--full": `${Math.min(100, 100 * share)}%` }, text);
}
