// The horn sounds for each new alarm or trip, and for a lost service, until it is silenced.

import { el } from "../core/dom.js";
import { live } from "../core/live.js";
import { alarmsThat, tripped } from "../core/standing.js";

const BEEP_EVERY = 1500;
let silenced = new Set();
let audio = null;
let lastBeep = -Infinity;

// An alarm that clears and comes again is a new one, and sounds again.
const reasons = () => [
  ...alarmsThat((alarm) => alarm.state === "unacknowledged").map((n) => n + live.alarms[n].since),
  ...tripped().map((name) => name + live.trips[name].sequence[0].time),
  ...(live.time && live.trouble && !live.locked ? ["lost"] : []),
];
const isOn = () => localStorage.getItem("horn") !== "off";
const isSounding = () => isOn() && reasons().some((reason) => !silenced.has(reason));
// A browser makes no sound until somebody has touched the page.
const isBlocked = () => navigator.userActivation?.hasBeenActive === false;

// This holds up the page, and so is done at the first click, and not at the first alarm.
const openAudio = () => (audio ??= new AudioContext());
addEventListener("click", openAudio, { once: true });

export const silence = () => (silenced = new Set(reasons()));

export function soundHorn() {
  if (live.connected) silenced.delete("lost");
  if (performance.now() - lastBeep < BEEP_EVERY || isBlocked() || !isSounding()) return;
  lastBeep = performance.now();
  openAudio();
  const [tone, volume] = [new OscillatorNode(audio), new GainNode(audio, { gain: 0.15 })];
  tone.type = "triangle";
  tone.frequency.setValueAtTime(880, audio.currentTime);
  tone.frequency.setValueAtTime(660, audio.currentTime + 0.2);
  tone.connect(volume).connect(audio.destination);
  tone.start();
  tone.stop(audio.currentTime + 0.4);
}

export const silenceButton = () =>
  el("button", { hidden: () => !isSounding() || isBlocked(), onclick: silence }, "Silence");

// The click that unblocks the sound must not also switch it off, so each has its own button.
export function hornSwitch() {
  const toggle = () => localStorage.setItem("horn", isOn() ? "off" : "on");
  let enabled = !isBlocked();
  addEventListener("click", () => (enabled = true), { capture: true });
  const waiting = () => isOn() && !enabled;
  return [
    el("button.plain", { hidden: () => !waiting() }, "Enable horn"),
    el("button.plain", { hidden: waiting, onclick: toggle }, () => `Horn ${isOn() ? "on" : "off"}`),
  ];
}
