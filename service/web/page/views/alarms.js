// The alarm list, with its history and its performance report.

import { el, show } from "../core/dom.js";
import { live, station } from "../core/live.js";
import { trendLink } from "../core/route.js";
import * as standing from "../core/standing.js";
import { clock, matches, sentence, words } from "../core/words.js";
import { acknowledgeAll, acknowledgeButton, otherAlarmButtons } from "../parts/alarm_commands.js";
import { control } from "../parts/commands.js";
import { journalCard } from "../parts/event_table.js";
import { figure } from "../parts/figure.js";
import { card, choice, search, table, tabs, unseenHead } from "../parts/lists.js";
import { alarmMark } from "../parts/marks.js";
import { alarmReport } from "./alarm_report.js";

const { PRIORITIES, alarmsThat, byUrgency, isHidden, isInView, needsAcknowledging } = standing;

const LISTS = {
  "": { title: "Standing", test: isInView, empty: "No alarm stands." },
  hidden: {
    title: "Hidden",
    test: isHidden,
    empty: "None is shelved, suppressed or out of service.",
  },
  all: { title: "All", test: () => true, empty: "" },
};
const compare = (a, b) => (a > b) - (a < b);
const rank = (name) => PRIORITIES.indexOf(live.alarms[name].priority);
const ORDERS = {
  urgency: byUrgency,
  priority: (a, b) => rank(a) - rank(b),
  newest: (a, b) => compare(live.alarms[b].since, live.alarms[a].since),
  oldest: (a, b) => compare(live.alarms[a].since, live.alarms[b].since),
  name: new Intl.Collator([], { numeric: true }).compare,
};

export function alarms(subject) {
  const number = (test) => el("span.count", () => alarmsThat(test).length);
  const lists = Object.entries(LISTS).map(([key, { title, test }]) => [key, title, number(test)]);
  const parts = [...lists, ["history", "History"], ["report", "Performance"]];
  const chosen = parts.some(([key]) => key === subject) ? subject : "";
  const others = { history: () => journalCard("Alarm history", "alarm"), report: alarmReport };
  return el("div.stack", tabs("alarms", parts, chosen), others[chosen]?.() ?? list(LISTS[chosen]));
}

function list({ title, test, empty }) {
  const filter = search("Filter");
  const atLeast = (each, index) => [index, index ? `${words(each)} and above` : words(each)];
  const priority = choice("Priority", [
    [3, "Any priority"],
    ...PRIORITIES.slice(0, 3).map(atLeast),
  ]);
  const order = choice(
    "Order",
    Object.keys(ORDERS).map((key) => [key, `By ${key}`]),
  );
  const wanted = (name) =>
    rank(name) <= priority.value() && matches(filter.value(), name, live.alarms[name].message);
  const found = () => alarmsThat(test).filter(wanted);
  const waiting = () => found().filter((name) => needsAcknowledging(live.alarms[name]));

  // A flood must not slide another alarm under the pointer, so the rows then keep their places.
  let shown = [];
  function keys() {
    const sorted = found().sort(ORDERS[order.value()]);
    if (!pointedAt) return (shown = sorted);
    const present = new Set(sorted);
    return (shown = [...new Set([...shown.filter((name) => present.has(name)), ...sorted])]);
  }
  let pointedAt = false;
  const point = (event) =>
    (pointedAt = event.type === "pointerenter" && event.pointerType === "mouse");

  const label = () => `Acknowledge all ${waiting().length}`;
  const hidden = () => waiting().length < 2;
  const all = control("operator", label, () => acknowledgeAll(waiting()), { hidden });
  const heads = ["Alarm", "State", "Value", unseenHead("Commands")];
  const none = () => (alarmsThat(test).length ? "No alarm matches the filter." : empty);
  const rows = table({ name: "alarms", heads, keys, row, empty: none });
  return card(
    `${title} alarms`,
    [all, filter.node, priority.node, order.node],
    el("div", { onpointerenter: point, onpointerleave: point }, rows),
  );
}

function hiddenText({ by, reason, until }) {
  return by && `By ${by}${until ? ` until ${clock(until)}` : ""}: ${reason}`;
}

function stateText({ state, active, latched }) {
  if (state === "returned") return "Returned, unacknowledged";
  if (isHidden({ state }) && active) return `${words(state)}, and active`;
  return words(state) + (latched ? ", latched" : "");
}

function row(name) {
  const alarm = () => live.alarms[name];
  const { tags } = station.alarms[name];
  let more = false;
  const toggle = { "aria-expanded": () => more, onclick: () => (more = !more) };
  return el(
    "tr",
    { "data-alarm": name, class: () => alarm().state },
    el(
      "th",
      { scope: "row" },
      el("div.name", alarmMark(name), el("b", words(name))),
      el("p", () => alarm().message),
      el("p.faint", sentence(alarm().response)),
    ),
    el(
      "td",
      el("span.state", () => stateText(alarm())),
      el("p.faint", () => `${words(alarm().priority)} · ${clock(alarm().since)}`),
      el("p.faint", () => hiddenText(alarm())),
    ),
    el("td", tags.length > 0 && el("a", { href: trendLink(tags) }, figure(tags[0]))),
    el(
      "td",
      el("div.buttons", acknowledgeButton(name), el("button.plain", toggle, "More")),
      show(
        () => more,
        () => el("div.buttons", otherAlarmButtons(name)),
      ),
    ),
  );
}
