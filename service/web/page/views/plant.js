// One model at a time: its picture, its margins, what it takes in and what it gives.

import { el } from "../core/dom.js";
import { station } from "../core/live.js";
import { words } from "../core/words.js";
import { card, tabs } from "../parts/lists.js";
import { marginRow } from "../parts/margin.js";
import { requestList } from "../parts/output_commands.js";
import { tagCard, tagsOf } from "../parts/tag_table.js";
import { pictureCard } from "../pictures/registry.js";
import { outputTable } from "./controls.js";

export function plant(subject) {
  const names = Object.keys(station.models);
  if (!names.length) return card("Plant", null, el("p.empty", "This station has no models."));
  const name = names.includes(subject) ? subject : names[0];
  const { inputs, requests, drive } = station.models[name];
  const margins = station.margins.filter((margin) => margin.group === name);
  const driven = Object.values(drive);
  return el(
    "div.stack",
    tabs(
      "plant",
      names.map((each) => [each, words(each)]),
      name,
    ),
    el(
      "div.halves",
      el(
        "div.stack",
        pictureCard(name),
        margins.length > 0 && card("Margins", null, el("ul.margins", margins.map(marginRow))),
        Object.keys(requests).length > 0 && card("Requests", null, requestList(name)),
        driven.length > 0 &&
          card(
            "Drives",
            null,
            outputTable(() => driven),
          ),
        tagCard("Reads", inputs),
      ),
      tagCard("Computes", tagsOf(name), name),
    ),
  );
}
