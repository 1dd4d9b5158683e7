// A table for each model and device.

import { $, element, words } from "./dom.js";

const HORIZON = 86400; // a forecast of "never"
const rows = new Map();

export function buildGroups(station) {
  rows.clear();
  const bodies = new Map(Object.keys(station.groups).map((name) => [name, element("tbody")]));
  for (const [name, tag] of Object.entries(station.tags)) {
    const [group, short] = name.split(".");
    const label = element("th", { scope: "row", title: tag.description }, words(short));
    const [value, unit] = [element("td", { className: "value" }), element("td")];
    const row = element("tr", { hidden: true }, label, value, unit);
    row.dataset.tag = name;
    rows.set(name, { row, value, unit, short });
    bodies.get(group).append(row);
  }
  const panels = Object.entries(station.groups).map(([name, { kind, description }]) => {
    const heading = element("h2", {}, name, element("small", {}, description || words(kind)));
    return element("section", {}, heading, element("table", {}, bodies.get(name)));
  });
  $("groups").replaceChildren(...panels);
}

export function showTags(tags) {
  for (const [name, tag] of Object.entries(tags)) {
    const { row, value, unit, short } = rows.get(name);
    const never = short.startsWith("time_to") && tag.value >= HORIZON;
    const mark = tag.quality === "uncertain" ? "? " : "";
    const text = never ? "not nearing" : format(tag.value, short === "errors");
    Object.assign(row, { className: tag.quality, title: tag.reason, hidden: text === "" });
    value.textContent = mark + text;
    value.classList.toggle("prose", text.length > 20);
    unit.textContent = never || tag.value === null ? "" : tag.unit;
  }
}

export function format(value, whole = false) {
  if (value === null) return "bad";
  if (typeof value !== "number" || whole) return String(value);
  const size = Math.abs(value);
  if (size && size < 0.001) return value.toExponential(1);
  return value.toFixed(size >= 1000 ? 0 : size >= 100 ? 1 : size >= 1 || !size ? 2 : 3);
}
