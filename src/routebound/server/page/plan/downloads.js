// Every output, for the plan as it stands.

import { fetchFile } from "../api.js";
import { button, dialog, field, h, saveFile } from "../dom.js";

const FILES = {
  "plan.html": ["Page with drivers' sheets", "to print, or to send to a phone"],
  "plan.xlsx": ["Workbook", "for Excel"],
  "plan.csv": ["Table of stops", "CSV, for other systems"],
  "plan.gpx": ["GPX", "for navigation devices, a file for each route"],
  "plan.ics": ["Calendars", "a file for each person; needs the first day"],
  "plan.geojson": ["GeoJSON", "for mapping tools"],
  "plan.json": ["Result", "routebound's JSON"],
  "plan.sol": ["Solution file", "as in CVRPLIB"],
  "plan.res": ["Solution file", "as in Cordeau's benchmarks"],
  "problem.xlsx": ["The problem as read", "a workbook"],
  "problem.json": ["The problem as read", "routebound's JSON"],
};

export function offerDownloads(job, outline) {
  const date = h("input", { type: "date" });
  const download = async (name) => {
    try {
      if (name === "plan.ics" && !date.value)
        throw new Error("A calendar needs real dates. Give the first day, and press it again.");
      const file = await fetchFile(`jobs/${job}/files/${name}${date.value ? `?from=${date.value}` : ""}`);
      saveFile(file.blob, file.name);
    } catch (error) {
      form.complain(error);
    }
  };
  const names = [...new Set([...Object.keys(FILES), ...outline.files])].filter((name) => outline.files.includes(name));
  const choice = (name) => {
    const [title, about] = FILES[name] ?? [name, ""];
    return button([h("b", {}, title), h("small", {}, `${name} · ${about}`)], () => download(name), {
      "data-file": name,
    });
  };
  const dates = outline.files.includes("plan.ics") && field("First day", date, "With it, the files carry real dates.");
  const form = dialog("Download", [h("div.downloads", {}, names.map(choice)), dates]);
}
