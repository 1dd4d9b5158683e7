// In the demo only: playing a scenario, with each of its steps as it is taken.

import { get } from "../core/api.js";
import { each, el, show } from "../core/dom.js";
import { polled } from "../core/fetched.js";
import { duration, withUnit } from "../core/figures.js";
import { capital, words } from "../core/words.js";
import { command, control, send } from "../parts/commands.js";

const SIGNS = { waiting: "·", running: "▸", done: "•", passed: "✓", failed: "✗" };
const AFRESH =
  "The service restarts on a new plant, with no fault, alarm or trip. History is kept.";

export function scenarioSection() {
  const demo = polled(() => get("api/demo"), 700);
  let last = { scenarios: {}, run: null }; // which stands while a scenario has the service stopped
  const known = () => (last = demo().data ?? last);
  const afresh = () =>
    command({ title: "Start afresh", notes: [AFRESH], agree: "Start afresh" }, ["demo", "afresh"]);
  return el(
    "div",
    el("div.heading", el("h3", "Scenarios"), control("operator", "Start afresh", afresh)),
    show(
      () => known().run?.name,
      (name) => progress(name, () => last.run),
    ),
    show(
      () => Object.keys(known().scenarios).length,
      () => offers(last.scenarios),
    ),
  );
}

function offers(scenarios) {
  function offer([name, { description, seconds }]) {
    const title = `Play ${titleOf(name).toLowerCase()}`;
    const length = `Up to ${withUnit(...duration(Math.ceil(seconds)))}.`;
    const question = { title, notes: [description, `${AFRESH} ${length}`], agree: "Play" };
    const play = () => command(question, ["demo", "scenarios", name, "play"]);
    return el(
      "li",
      el("div", el("b", titleOf(name)), el("p.faint", `${description} ${length}`)),
      control("operator", "Play", play, { "aria-label": title }),
    );
  }
  const entries = Object.entries(scenarios);
  const summary = el("summary", "Choose one", el("span.faint", entries.length));
  return el("details", summary, el("ul.faults", entries.map(offer)));
}

const titleOf = (name) => words(name.replaceAll("-", " "));

function progress(name, run) {
  const stop = () => send("Stop the scenario", ["demo", "stop"]);
  function line(index) {
    const step = () => run().steps[index];
    const sign = { role: "img", "aria-label": () => step().state };
    return el(
      "li",
      { "data-state": () => step().state },
      el("span", sign, () => SIGNS[step().state]),
      el(
        "div",
        capital(step().text),
        el("p.faint", () => step().found),
      ),
    );
  }
  return el(
    "div.run",
    el(
      "div.heading",
      el("b", { role: "status" }, () => `${titleOf(name)}: ${run().state}`),
      control("operator", "Stop", stop, { hidden: () => run().state !== "running" }),
    ),
    el("p", () => run().problem),
    el(
      "ol",
      each(() => [...run().steps.keys()], line),
    ),
  );
}
