// Dragging a stop with the mouse. A finger scrolls instead, and moves a stop by tapping it.

import { h } from "../dom.js";

const LEAST_PIXELS = 5;
// So near to the top or the bottom of a list, a drag scrolls it.
const EDGE_PIXELS = 36;
const SCROLL_PIXELS = 9;

// For each element that takes a drop: (whether the pointer is in its lower half) => where the stop would go.
const targets = new WeakMap();

export function droppable(element, targetAt) {
  targets.set(element, targetAt);
  element.dataset.drop = "";
  return element;
}

export function draggable(element, label, onDrop) {
  element.onpointerdown = (event) => {
    if (event.button === 0 && event.pointerType !== "touch") follow(event, label, onDrop);
  };
  return element;
}

function follow(start, label, onDrop) {
  const ended = new AbortController();
  const { signal } = ended;
  const ghost = h("div.ghost", {}, label);
  const list = start.target.closest(".scroll");
  let pointer = start;
  let over = null;
  let isLower = false;

  const track = () => {
    if (signal.aborted) return;
    const { clientX: x, clientY: y } = pointer;
    const box = list?.getBoundingClientRect();
    if (box && x > box.left && x < box.right && y > box.top && y < box.bottom) {
      list.scrollTop += SCROLL_PIXELS * ((y > box.bottom - EDGE_PIXELS) - (y < box.top + EDGE_PIXELS));
    }
    aim();
    requestAnimationFrame(track);
  };
  const aim = () => {
    const { clientX: x, clientY: y } = pointer;
    ghost.style.translate = `${x + 12}px ${y + 8}px`;
    if (over) over.dataset.drop = "";
    over = document.elementFromPoint(x, y)?.closest("[data-drop]");
    if (!over) return;
    const { top, height } = over.getBoundingClientRect();
    isLower = y > top + height / 2;
    over.dataset.drop = isLower ? "lower" : "upper";
  };
  const move = (event) => {
    pointer = event;
    if (ghost.isConnected) return aim();
    if (Math.hypot(event.clientX - start.clientX, event.clientY - start.clientY) < LEAST_PIXELS) return;
    document.body.append(ghost);
    track();
  };
  const end = (drops) => {
    ended.abort();
    if (!ghost.isConnected) return;
    ghost.remove();
    // The click that ends a drag must not open the stop's form.
    const swallow = (event) => event.stopPropagation();
    addEventListener("click", swallow, { capture: true });
    setTimeout(() => removeEventListener("click", swallow, { capture: true }));
    if (over) over.dataset.drop = "";
    if (over && drops) onDrop(targets.get(over)(isLower));
  };
  addEventListener("pointermove", move, { signal });
  addEventListener("pointerup", () => end(true), { signal });
  addEventListener("pointercancel", () => end(false), { signal });
  addEventListener("keydown", (event) => event.key === "Escape" && end(false), { signal });
}
