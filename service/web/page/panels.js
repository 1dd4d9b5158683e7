// Trips, alarms, outputs, events and the demo's faults, with their buttons.

import { call } from "./api.js";
import { $, ask, clock, element, notify, showRows, words } from "./dom.js";

const PRIORITIES = ["critical", "high", "medium", "low"];
const STATES = ["unacknowledged", "returned", "acknowledged", "shelved", "out_of_service"];
const REASON = { name: "reason", label: "Reason", maxLength: 500 };

// A button that posts. `gather` may ask for a body first, and cancels by giving null.
function button(label, path, gather = () => undefined, after = () => {}) {
  async function onclick() {
    const body = await gather();
    if (body === null) return;
    try {
      notify((await call("POST", path.map(encodeURIComponent).join("/"), body)).detail);
      await after();
    } catch (error) {
      notify(error.message, true);
    }
  }
  return element("button", { className: "control", onclick }, label);
}

function row(className, title, state, notes, ...buttons) {
  const lines = notes.filter(Boolean).map((note) => element("p", {}, note));
  const head = [element("b", {}, title), state && element("span", { className: "badge" }, state)];
  const text = element("div", {}, ...head, ...lines);
  return element("li", { className }, text, element("div", { className: "buttons" }, ...buttons));
}

export function showTrips(trips) {
  const entries = Object.entries(trips).map(([name, trip]) => {
    const blind = Object.keys(trip.causes).filter((cause) => trip.causes[cause] === null);
    const bypasses = Object.entries(trip.bypasses).map(
      ([cause, { by, reason, until }]) => `${by} bypassed ${cause} to ${clock(until)}: ${reason}`,
    );
    const first = trip.tripped && `First out: ${trip.first_out}, ${clock(trip.sequence[0].time)}`;
    const unseen = blind.length && `Cannot see ${blind.join(", ")}`;
    const impaired = bypasses.length ? "bypassed" : blind.length ? "blind" : "armed";
    const state = trip.tripped ? "tripped" : impaired;
    return [name, { state, notes: [first, trip.cannot_reset ?? unseen, ...bypasses] }];
  });
  showRows($("trips"), entries, (name, { state, notes }) => {
    const confirm = async () => ((await ask(`Reset ${name}?`, "Reset")) ? undefined : null);
    const reset = state === "tripped" && button("Reset", ["trips", name, "reset"], confirm);
    const look = { tripped: "critical", armed: "" }[state] ?? "medium";
    return row(look, name, state, notes, reset);
  });
}

export function showAlarms(alarms) {
  const rank = ([, alarm]) => STATES.indexOf(alarm.state) * 10 + PRIORITIES.indexOf(alarm.priority);
  const standing = Object.entries(alarms).filter(([, alarm]) => STATES.includes(alarm.state));
  showRows($("alarms"), standing.sort((a, b) => rank(a) - rank(b)), (name, alarm) => {
    const post = (label, verb, gather) => button(label, ["alarms", name, verb], gather);
    async function shelf() {
      const time = { name: "minutes", label: "Minutes", type: "number", min: 1, value: 30 };
      const answers = await ask(`Shelve ${name}`, "Shelve", [REASON, time]);
      return answers && { reason: answers.reason, seconds: 60 * answers.minutes };
    }
    const hidden = alarm.by && `By ${alarm.by}: ${alarm.reason}`;
    return row(
      hidden ? "" : `${alarm.priority} ${alarm.state}`,
      name,
      `${alarm.priority}, ${words(alarm.state)}`,
      [`${clock(alarm.since)} ${alarm.message}`, hidden || alarm.response],
      STATES.indexOf(alarm.state) < 2 && post("Acknowledge", "acknowledge"),
      alarm.latched && post("Reset", "reset"),
      alarm.state === "shelved" && post("Unshelve", "unshelve"),
      !hidden && post("Shelve", "shelve", shelf),
    );
  });
}

export function showOutputs(outputs, tags) {
  showRows($("outputs"), Object.entries(outputs), (name, output) => {
    const { type, states, unit, limits } = tags[name];
    const options = type === "boolean" ? ["true", "false"] : states.length ? states : undefined;
    const label = `Value ${limits ? `(${limits.join(" to ")})` : ""} ${unit}`;
    async function setting() {
      const answers = await ask(`Write ${name}`, "Write", [{ name: "value", label, options }]);
      const truth = type === "any" && { true: true, false: false }[answers?.value];
      return answers && (type === "any" && truth !== undefined ? { value: truth } : answers);
    }
    const demand = output.source && `Set to ${output.value} by ${output.source} ${output.by}`;
    return row(
      ["failed", "unknown"].includes(output.state) ? "high" : "",
      name,
      output.state,
      [demand || (output.held && "Held where it is, until it is released")],
      (output.held || output.source === "person") && button("Release", ["tags", name, "release"]),
      button("Write", ["tags", name, "write"], setting),
    );
  });
}

export async function showEvents() {
  const events = await call("GET", "events?limit=30");
  showRows($("events"), events.reverse().map((each) => [String(each.id), each]), (_, event) => {
    const state = event.action ? `${event.action} by ${event.by}` : words(event.state);
    const text = element("span", {}, element("b", {}, event.name), ` ${state}. ${event.message}`);
    return element("li", {}, element("time", {}, clock(event.time)), text);
  });
}

export async function showFaults() {
  showRows($("faults"), Object.entries(await call("GET", "faults")), (name, fault) => {
    const label = `${fault.active ? "Mend " : ""}${words(name.split(".")[1])}`;
    const path = ["faults", name, fault.active ? "mend" : "cause"];
    const toggle = button(label, path, undefined, showFaults);
    toggle.classList.toggle("primary", fault.active);
    return Object.assign(toggle, { title: `${name}: ${fault.description}` });
  });
}
