// Keeping the page in step with the service, and honest when it is not.

import { call, follow, signIn, token } from "./api.js";
import { $, ask, notify } from "./dom.js";
import { showAlarms, showEvents, showFaults, showOutputs, showTrips } from "./panels.js";
import { buildGroups, showTags } from "./tags.js";

const RETRY = 1000;
let connection = new AbortController();
let you = null;
let live = false;

function takeTokenFromLink() {
  const offered = new URLSearchParams(location.hash.slice(1)).get("token");
  if (offered && /^[\w-]+$/.test(offered)) token.set(offered);
  history.replaceState(null, "", location.pathname);
  connection.abort();
}

function showControls() {
  document.body.classList.toggle("offline", !live);
  const allowed = live && you && you.role !== "viewer";
  document.querySelectorAll(".control").forEach((control) => (control.disabled = !allowed));
  $("you").textContent = you ? `${you.name}, ${you.role}` : "";
  $("sign").textContent = you ? "Sign out" : "Sign in";
}

function showSummary(trips, alarms) {
  const tripped = Object.values(trips).filter((trip) => trip.tripped).length;
  const count = (state) => Object.values(alarms).filter((alarm) => alarm.state === state).length;
  const parts = [
    [tripped, "tripped"],
    [count("unacknowledged") + count("returned"), "to acknowledge"],
    [count("acknowledged"), "standing"],
  ].filter(([number]) => number);
  const text = parts.map((part) => part.join(" ")).join(", ") || "No alarms";
  if ($("summary").textContent !== text) $("summary").textContent = text;
  $("summary").className = tripped ? "critical" : parts.length ? "medium" : "";
}

async function connect() {
  connection = new AbortController();
  const station = await call("GET", "station");
  you = station.you;
  document.title = `${station.name} - Pipeorgan`;
  $("name").textContent = station.name;
  const mode = station.control ? "In control" : "Monitoring only";
  Object.assign($("mode"), { textContent: station.simulated ? "Simulation" : mode, hidden: false });
  $("faults-panel").hidden = !station.simulated;
  $("outputs").replaceChildren();
  buildGroups(station);
  if (connection.signal.aborted) return;

  let alarms = {};
  let lastEvent;
  await follow((update) => {
    live = true;
    showTags(update.tags);
    showTrips(update.trips);
    showOutputs(update.outputs, station.tags);
    if (update.alarms) showAlarms((alarms = update.alarms));
    if (update.last_event !== lastEvent) {
      lastEvent = update.last_event;
      const loads = [showEvents(), station.simulated && showFaults()];
      Promise.all(loads).then(showControls, () => {});
    }
    showSummary(update.trips, alarms);
    showControls();
  }, connection.signal);
}

$("sign").onclick = async () => {
  try {
    if (you) {
      await call("POST", "logout").finally(() => token.set(""));
    } else {
      const answers = await ask("Sign in", "Sign in", [
        { name: "name", label: "Name", autocomplete: "username" },
        { name: "password", label: "Password", type: "password", autocomplete: "current-password" },
      ]);
      if (!answers) return;
      await signIn(answers.name, answers.password);
    }
  } catch (error) {
    notify(error.message, true);
  }
  connection.abort();
};

addEventListener("hashchange", takeTokenFromLink);
takeTokenFromLink();
for (;;) {
  let cause = "No connection to the service. Nothing here is live.";
  await connect().catch((error) => {
    if (error.status === 401) [you, cause] = [null, "Sign in to see this station."];
  });
  if (connection.signal.aborted) continue;
  live = false;
  $("offline").textContent = cause;
  showControls();
  await new Promise((resolve) => setTimeout(resolve, RETRY));
}
