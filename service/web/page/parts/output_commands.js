// Writing an output, releasing it, and making a request of a model.

import { el } from "../core/dom.js";
import { exact, settingText, unitText } from "../core/figures.js";
import { live, station, valueOf } from "../core/live.js";
import { sentence, words } from "../core/words.js";
import { command, control } from "./commands.js";

const ONLY_MONITORS = "The station only monitors.";

function valueField(tag) {
  const { type, states, unit, limits } = station.tags[tag];
  const field = { name: "value", label: "New value" };
  // Nothing is chosen beforehand, so that a careless Enter writes nothing.
  const choose = (options) => ({ ...field, options: [["", "Choose…"], ...options] });
  if (isSwitch(tag))
    return choose([
      ["true", "On"],
      ["false", "Off"],
    ]);
  if (states.length) return choose(states.map((state) => [state, words(state)]));
  const range = limits && `${exact(limits[0])} to ${exact(limits[1])}`;
  const hint = [range, unitText(unit)].filter(Boolean).join(" ");
  const inputmode = type === "number" && limits?.[0] >= 0 ? "decimal" : null;
  return { ...field, inputmode, label: hint ? `New value (${hint})` : field.label };
}

function isSwitch(tag) {
  return station.tags[tag].type === "boolean" || typeof valueOf(tag) === "boolean";
}

export function outputButtons(tag) {
  const output = () => live.outputs[tag];
  function forbidden() {
    if (!station.control) return ONLY_MONITORS;
    return output().source === "trip" ? `The trip ${output().by} holds it.` : "";
  }
  function write() {
    const now = () => valueOf(tag) !== null && `It is now ${settingText(tag, valueOf(tag))}.`;
    const notes = [sentence(station.tags[tag].description), now];
    const fields = [valueField(tag)];
    const switched = isSwitch(tag);
    const body = ({ value }) => ({ value: switched ? value === "true" : value });
    const question = { title: `Write ${words(tag)}`, notes, fields, agree: "Write" };
    command(question, ["tags", tag, "write"], body);
  }
  function release() {
    const notes = ["If a model drives this output, it may move it at once."];
    command({ title: `Release ${words(tag)}`, notes, agree: "Release" }, ["tags", tag, "release"]);
  }
  const hidden = () => !(output().held || output().source === "person");
  return [
    control("operator", "Release", release, { hidden }),
    control("operator", "Write", write, { forbidden }),
  ];
}

export function requestButton(model, verb, label = words(verb)) {
  const { description, role } = station.models[model].requests[verb];
  const notes = [sentence(description), !station.control && ONLY_MONITORS];
  const question = { title: `${words(verb)}: ${words(model)}`, notes, agree: label };
  return control(role, label, () => command(question, ["models", model, verb]));
}

export function requestList(model) {
  const row = ([verb, { description }]) =>
    el("li", requestButton(model, verb), el("span.faint", sentence(description)));
  return el("ul.requests", Object.entries(station.models[model].requests).map(row));
}
