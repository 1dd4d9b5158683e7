// A trend's samples and events. They are loaded once, and then only added to at the end.

import { get } from "../core/api.js";
import { fetched } from "../core/fetched.js";
import { live, station } from "../core/live.js";
import { rfc3339, secondsOf } from "../core/route.js";
import { limitsOn } from "./overlays.js";

const SLICES = 600;
const OVERLAP = 5; // the journal is a little behind, so its last seconds are asked for again
const MOST_EVENTS = 2000;

// Numbers share a lane if their unit and their limits are the same. Any other tag has its own.
function laneOf(line) {
  const { tag, unit } = line;
  const shares = unit && station.tags[tag].type !== "text";
  return shares ? JSON.stringify([unit, limitsOn(line)]) : tag;
}

// Gives a function that returns `{lanes, events, edition, error}`. A lane is a list of
// `{tag, unit, samples}`, with a sample as [seconds, value, quality].
export function recording(tags, period) {
  const lines = new Map();
  const result = { lanes: new Map(), events: [], edition: 0, error: "" };
  let loadedTo = -Infinity;
  let restarts = [];

  function lineOf(tag, unit) {
    const key = `${tag} ${unit}`;
    if (!lines.has(key)) lines.set(key, { tag, unit, samples: [] });
    return lines.get(key);
  }
  for (const tag of tags) lineOf(tag, station.tags[tag].unit);

  async function load() {
    const { start, span } = period();
    const end = Math.min(period().end, live.time);
    const from = Math.max(start, loadedTo - OVERLAP);
    const times = { start: rfc3339(from), end: rfc3339(Math.max(end, from + 0.001)) };
    const width = Math.min(Math.max(Math.ceil((SLICES * (end - from)) / span), 1), SLICES);
    const ofEvents = { start: rfc3339(start), end: rfc3339(period().end), limit: MOST_EVENTS };
    const [history, events, service] = await Promise.all([
      get("api/history", { tag: tags, ...times, width }),
      get("api/events", { ...ofEvents, after: result.events.at(-1)?.id }),
      get("api/events", { ...ofEvents, kind: "service", after: restarts.at(-1)?.id }),
    ]);
    const current = (event) => secondsOf(event.time) >= start;
    result.events = [...result.events, ...events].filter(current).slice(-MOST_EVENTS);
    restarts = [...restarts, ...service].filter(current);
    for (const line of lines.values()) {
      line.samples = line.samples.filter(
        ([time]) => start <= time && time < secondsOf(times.start),
      );
    }
    for (const { tag, unit, samples } of history) {
      const added = samples.map(([time, ...rest]) => [secondsOf(time), ...rest]);
      lineOf(tag, unit).samples.push(...added);
    }
    const starts = restarts.filter((e) => e.state === "started").map((e) => secondsOf(e.time));
    const broken = [...lines.values()].map((line) => withGaps(line, starts));
    result.lanes = Map.groupBy(broken, laneOf);
    result.edition += 1;
    loadedTo = end;
  }

  const pause = Math.max(1000, (1000 * period().span) / SLICES);
  const loaded = fetched(load, () => Math.min(live.time, period().end + OVERLAP), pause);
  return () => Object.assign(result, { error: loaded().error });
}

// Nothing is known of the time for which the service was stopped, so no line may cross it.
function withGaps(line, starts) {
  const gaps = starts
    .map((start) => line.samples.findLast(([time]) => time < start))
    .filter(Boolean)
    .map(([time]) => [time + 0.0005, null, "bad"]);
  return { ...line, samples: [...line.samples, ...gaps].sort((one, other) => one[0] - other[0]) };
}
