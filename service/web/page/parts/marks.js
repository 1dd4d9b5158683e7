// Each priority has a shape and a number as well as a colour.

import { el } from "../core/dom.js";
import { live } from "../core/live.js";
import { isSounding, needsAcknowledging } from "../core/standing.js";

const asFunction = (value) => (typeof value === "function" ? value : () => value);

export function mark(priority, manner = () => "") {
  const tone = asFunction(priority);
  return el("span.mark", {
    role: "img",
    "aria-label": () => `${tone()} priority`,
    class: () => `${tone() || ""} ${manner()}`,
    hidden: () => !tone(),
  });
}

// It blinks until it is acknowledged, and is grey while it is not sounding.
export function alarmMark(name) {
  const alarm = () => live.alarms[name];
  const manner = () =>
    `${needsAcknowledging(alarm()) ? "new" : ""} ${isSounding(alarm()) ? "" : "quiet"}`;
  return mark(alarm().priority, manner);
}

// A state in a word, which is coloured only if it has a tone.
export const pill = (state) => el("span.pill", { class: () => state().tone }, () => state().word);
