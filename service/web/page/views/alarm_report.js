// Alarm performance against the targets of ISA-18.2.

import { get } from "../core/api.js";
import { el, show } from "../core/dom.js";
import { fetched } from "../core/fetched.js";
import { duration, exact, withUnit } from "../core/figures.js";
import { live } from "../core/live.js";
import { rfc3339 } from "../core/route.js";
import { count, words } from "../core/words.js";
import { card, choice, facts, table } from "../parts/lists.js";

const DAY = 86400;
const SPANS = [30, 7, 1].map((days) => [days, `The last ${count(days, "day")}`]);

export function alarmReport() {
  const span = choice("Span", SPANS);
  const load = () => get("api/alarm-report", { start: rfc3339(live.time - span.value() * DAY) });
  const loaded = fetched(load, () => `${span.value()} ${Math.floor(live.time / 60)}`);
  return card(
    "Performance against ISA-18.2",
    span.node,
    el("p.empty", { hidden: () => Boolean(loaded().data) }, () => loaded().error || "Loading…"),
    show(() => loaded().data, report),
  );
}

function report({ days, annunciated, floods, metrics, worst, chattering, stale }) {
  const covered = days >= 2 ? `${exact(days, 3)} days` : withUnit(...duration(days * DAY));
  const names = (list) => list.map(words).join(", ") || "None";
  const metric = ({ name, value, at_most: atMost, met }) =>
    el(
      "tr",
      el("th", { scope: "row" }, name),
      el("td", { class: !met && "strong" }, exact(value, 3)),
      el("td.faint", `≤ ${atMost}`),
      el("td", { class: met ? "faint" : "strong" }, met ? "✓ Met" : "✗ Missed"),
    );
  const most = Math.max(...Object.values(worst));
  const frequent = ([name, times]) =>
    el(
      "tr",
      el("th", { scope: "row" }, words(name)),
      el("td", el("span.share", { "--share": times / most }), times),
    );
  const rows = (name, heads, keys, row) =>
    el("div", table({ name, heads, keys: () => keys, row, empty: "No alarm was raised." }));
  return el(
    "div.stack",
    facts([
      ["Covers", covered],
      ["Alarms raised", annunciated],
      ["Floods", floods],
      ["Chattering", names(chattering)],
      ["Stale", names(stale)],
    ]),
    days < 29.9 && el("p.faint", "The targets are meant for 30 days or more."),
    el(
      "div.halves",
      rows("metrics", ["Measure", "Value", "Target", "Verdict"], metrics, metric),
      rows("frequent", ["Most frequent", "Times raised"], Object.entries(worst), frequent),
    ),
  );
}
