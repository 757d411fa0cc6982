// Taking files: dropped anywhere on the page, or chosen.

import { h } from "./dom.js";

export function acceptDrops(onFiles, signal) {
  const mark = (on) => document.body.classList.toggle("dropping", on);
  const over = (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    mark(true);
  };
  const drop = (event) => {
    event.preventDefault();
    mark(false);
    if (event.dataTransfer.files.length) onFiles([...event.dataTransfer.files]);
  };
  addEventListener("dragover", over, { signal });
  addEventListener("dragleave", (event) => event.relatedTarget || mark(false), { signal });
  addEventListener("drop", drop, { signal });
}

export function filePicker(label, onFiles, className = "") {
  const input = h("input.unseen", { type: "file", multiple: true });
  input.onchange = () => {
    const files = [...input.files];
    input.value = "";
    if (files.length) onFiles(files);
  };
  return h("label.button", { className }, input, label);
}
