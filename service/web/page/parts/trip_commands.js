// What a person can do to a trip.

import { settingText } from "../core/figures.js";
import { live, station } from "../core/live.js";
import { words } from "../core/words.js";
import { REASON, command, control, timeField } from "./commands.js";

export const effectsText = (effects) =>
  Object.entries(effects)
    .map(([tag, value]) => `${words(tag)} to ${settingText(tag, value)}`)
    .join(", ");

// The button stays usable while a cause stands: the service decides, and records the refusal.
export function resetButton(name) {
  function reset() {
    const moved = effectsText(station.trips[name].on_reset);
    const outcome = moved ? `This sets ${moved}, and moves nothing else.` : "This moves nothing.";
    const notes = [
      () => live.trips[name].cannot_reset,
      `${outcome} What the trip shut or stopped stays so until it is commanded, under Controls.`,
    ];
    command({ title: `Reset ${words(name)}`, notes, agree: "Reset" }, ["trips", name, "reset"]);
  }
  return control("operator", "Reset", reset, { hidden: () => !live.trips[name].tripped });
}

export function bypassButtons(name) {
  const { causes, max_bypass: longest } = station.trips[name];
  function bypass() {
    const options = [...causes.map((cause) => [cause, words(cause)]), ["", "Every cause"]];
    const which = causes.length > 1 && { name: "cause", label: "Cause", options, required: false };
    const question = {
      title: `Bypass ${words(name)}`,
      notes: ["A bypassed cause cannot trip it. The plant is without that protection meanwhile."],
      fields: [REASON, which, timeField(longest)].filter(Boolean),
      agree: "Bypass",
    };
    const body = (given) => ({ ...given, cause: given.cause || null, seconds: +given.seconds });
    command(question, ["trips", name, "bypass"], body);
  }
  function end() {
    const notes = ["If a bypassed cause is present, the trip acts at once."];
    const question = { title: `End the bypass of ${words(name)}`, notes, agree: "End bypass" };
    command(question, ["trips", name, "unbypass"]);
  }
  const hidden = () => !Object.keys(live.trips[name].bypasses).length;
  return [
    control("engineer", "End bypass", end, { hidden }),
    longest > 0 && control("engineer", "Bypass", bypass),
  ];
}
