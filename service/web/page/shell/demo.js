// In the demo only: a panel that causes faults and plays scenarios, beside whatever view is open.

import { get } from "../core/api.js";
import { each, el, show } from "../core/dom.js";
import { fetched } from "../core/fetched.js";
import { live } from "../core/live.js";
import { count, groupOf, sentence, shortOf, words } from "../core/words.js";
import { control, send } from "../parts/commands.js";
import { choice } from "../parts/lists.js";
import { scenarioSection } from "./scenarios.js";

const SIZES = [1, 0.5, 0.25, 0.1, 0.05].map((size) => [size, `${size * 100} %`]);
const WIDE = matchMedia("(min-width: 1200px)");

// One word, such as `window`, says too little without the part that it belongs to.
const nameOf = (fault) => words(/[._]/.test(shortOf(fault)) ? shortOf(fault) : fault);

export function demoPanel() {
  const loaded = fetched(
    () => get("api/faults"),
    () => live.lastEvent,
    200,
  );
  const faults = () => loaded().data ?? {};
  const those = (test) => Object.keys(faults()).filter((name) => test(faults()[name], name));
  const open = () => (sessionStorage.getItem("demo") ?? String(WIDE.matches)) === "true";

  function row(name, size) {
    const fault = () => faults()[name] ?? {};
    const verb = () => (fault().active ? "Mend" : "Cause");
    const title = () => `${verb()} ${nameOf(name).toLowerCase()}`;
    const act = () => send(title(), ["faults", name, verb().toLowerCase()], { size: size() });
    const share = () => fault().active && fault().size < 1 && ` at ${fault().size * 100} %`;
    return el(
      "li",
      { class: () => fault().active && "active" },
      el("div", el("b", nameOf(name), share), el("p.faint", sentence(fault().description))),
      control("operator", verb, act, { "aria-label": title }),
    );
  }

  const size = choice("Size", SIZES);
  function place(name) {
    const own = those((_, fault) => groupOf(fault) === name);
    const active = () => own.filter((fault) => faults()[fault]?.active).length;
    const note = () => (active() ? `${active()} active` : count(own.length, "fault"));
    const rows = own.map((fault) => row(fault, () => Number(size.value())));
    return el("details", el("summary", words(name), el("span.faint", note)), el("ul.faults", rows));
  }

  const body = () =>
    el(
      "div.demo-body",
      el("h3", "Try this"),
      el(
        "ul.faults",
        each(
          () => those((fault) => fault.suggested),
          (name) => row(name, () => 1),
        ),
      ),
      el("p.faint", () => loaded().error),
      scenarioSection(),
      el("div.heading", el("h3", "All faults"), size.node),
      each(() => [...new Set(Object.keys(faults()).map(groupOf))], place),
    );
  const onclick = () => sessionStorage.setItem("demo", !open());
  return el(
    "aside.demo",
    { "aria-label": "Simulation", class: () => open() && "open" },
    el("h2", el("button", { "aria-expanded": open, onclick }, "Faults and scenarios")),
    show(open, body),
  );
}
