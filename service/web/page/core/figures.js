// Values as figures: with their units, and with digits that hold still.

import { live, station } from "./live.js";
import { capital, shortOf } from "./words.js";

const HORIZON = 86400; // what a forecast gives when it foresees nothing
const HOLD_DIGITS = 60;
const peaks = new Map();

export const unitText = (unit) =>
  unit.replace(/^deg/, "°").replace(/(?<=[a-z])[23](?=$|\/)/g, (n) => (n === "2" ? "²" : "³"));

// The unit of a difference: 10 psi, and not 10 psig.
export const spanOf = (unit) => unit.replace(/^(psi|m?bar|[khM]?Pa) ?\(?[ga]\)?$/, "$1");

// As a meter of three and a half digits shows a value of this size.
const decimalsFor = (size) => (size >= 200 ? 0 : size >= 20 ? 1 : size >= 2 ? 2 : 3);

export function digits(value, size = Math.abs(value)) {
  if (value && (size < 0.02 || Math.abs(value) >= 1e9)) {
    const plain = Math.abs(value) >= 1e-4 && size < 1;
    return minus(plain ? value.toPrecision(2) : value.toExponential(1));
  }
  const [whole, part] = Math.abs(value)
    .toFixed(size ? decimalsFor(size) : 0)
    .split(".");
  const text = grouped(part ? `${whole}.${part}` : whole);
  return value < 0 && /[1-9]/.test(text) ? `−${text}` : text;
}

const grouped = (text) =>
  text.replace(/^−?\d{5,}/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, "\u202f"));
const minus = (text) => text.replace(/^-/, "−");

// A setting, which has no noise to hide.
export const exact = (value, most = 6) => minus(String(Number(value.toPrecision(most))));
export const limitText = (value) => grouped(exact(value, Math.abs(value) < 1000 ? 4 : 6));
export const setting = (tag, value) => withUnit(limitText(value), unitText(station.tags[tag].unit));

function greatestLimit(tag) {
  const own = station.margins.filter((margin) => margin.tag === tag && !margin.reference);
  return Math.max(0, ...own.flatMap(({ limits }) => limits.map(({ value }) => Math.abs(value))));
}

// A tag keeps the digits of its limits, or of its recent peak, so that they do not flicker.
export function sizeOf(tag, value) {
  const peak = peaks.get(tag) ?? { size: 0, until: 0, whole: true, floor: greatestLimit(tag) };
  peak.whole &&= Number.isInteger(value);
  const size = Math.max(Math.abs(value), peak.floor);
  if (decimalsFor(size) <= decimalsFor(peak.size) || live.time > peak.until) {
    Object.assign(peak, { size, until: live.time + HOLD_DIGITS });
  }
  peaks.set(tag, peak);
  return peak;
}

export function duration(seconds) {
  const size = Math.abs(seconds);
  if (size && size < 1) return [digits(seconds * 1000, size < 0.01 ? 20 : 200), "ms"];
  if (size < 120) return [digits(seconds, size && size < 10 ? 20 : 200), "s"];
  if (size < 7200) return [digits(seconds / 60, size < 600 ? 20 : 200), "min"];
  return [digits(seconds / 3600, size < 720000 ? 20 : 200), "h"];
}

// Gives the text and the unit of one of a tag's values.
export function figureOf(tag, value) {
  const { unit, states, writable } = station.tags[tag];
  if (value === null) return ["Bad", ""];
  if (typeof value === "boolean") return [(writable ? ["Off", "On"] : ["No", "Yes"])[+value], ""];
  if (typeof value === "string") {
    return [states.length ? capital(value.replaceAll("_", " ")) : value, ""];
  }
  if (unit === "s") {
    const forecast = /(^|_)time_(to|until|left)/.test(shortOf(tag));
    return forecast && value >= HORIZON ? ["Not in sight", ""] : duration(value);
  }
  const { size, whole } = sizeOf(tag, value);
  return [digits(value, whole && !unit ? 200 : size), unitText(unit)];
}

export const withUnit = (...parts) => parts.filter(Boolean).join("\u00a0");

// A value that is written to a tag, in full.
export function settingText(tag, value) {
  if (typeof value === "boolean") return value ? "on" : "off";
  if (typeof value !== "number") return String(value).replaceAll("_", " ");
  return withUnit(exact(value, 7), unitText(station.tags[tag]?.unit ?? ""));
}
