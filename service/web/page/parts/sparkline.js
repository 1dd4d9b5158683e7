// The last few minutes of a margin, as a small line with gaps where the value was not known.

import { get } from "../core/api.js";
import { svg } from "../core/dom.js";
import { live } from "../core/live.js";
import { rfc3339, secondsOf } from "../core/route.js";

const WINDOW = 120;
const SLICE = 1; // second, of which the least and the greatest value are kept
const SILENCE = 25; // a longer time with no sample is a gap
const [WIDTH, HEIGHT] = [100, 30];
const MOST_TAGS = 50;

// The lines that are built together get their past in one request, thinned as it is stored.
let wanted = null;
function pastOf(tag) {
  if (!wanted || wanted.tags.length === MOST_TAGS) {
    const batch = (wanted = { tags: [] });
    batch.answer = Promise.resolve().then(() => {
      if (wanted === batch) wanted = null;
      const span = { start: rfc3339(live.time - WINDOW), end: rfc3339(live.time) };
      return get("api/history", { tag: batch.tags, ...span, width: WINDOW / 10 });
    });
  }
  wanted.tags.push(tag);
  return wanted.answer.then(
    (all) => all.findLast((series) => series.tag === tag)?.samples ?? [],
    () => [], // the line then starts from now
  );
}

export function sparkline({ tag, reference, limits }, present) {
  let points = [];
  let slice = [];
  let drawn = "";
  if (!reference) {
    pastOf(tag).then((samples) => {
      points = [...samples.map(([time, value]) => [secondsOf(time), value]), ...points];
      drawn = "";
    });
  }

  function path() {
    const value = live.connected ? present().value : null;
    if (value !== null || slice.at(-1)?.[1] !== null) slice.push([live.time, value]);
    if (slice.length && live.time - slice[0][0] >= SLICE) {
      points = [...points.filter(([time]) => time > live.time - WINDOW), ...extremes(slice)];
      [slice, drawn] = [[], ""];
    }
    return (drawn ||= draw(points, limits));
  }
  const box = { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, preserveAspectRatio: "none" };
  return svg("svg.sparkline", { ...box, "aria-hidden": true }, svg("path", { d: path }));
}

function extremes(slice) {
  const gap = slice.find(([, value]) => value === null);
  const sorted = slice.toSorted((one, other) => one[1] - other[1]);
  return gap ? [gap] : [sorted[0], sorted.at(-1)].sort((one, other) => one[0] - other[0]);
}

// The height is never less than a share of the limit, or noise would look like an event.
function draw(points, limits) {
  const values = points.map(([, value]) => value).filter((value) => value !== null);
  const [least, most] = [Math.min(...values), Math.max(...values)];
  const range = Math.max(most - least, Math.abs(limits[0].value || most) / 10) || 1;
  let last = -Infinity;
  const steps = points.map(([time, value]) => {
    const verb = time - last > SILENCE ? "M" : "L";
    last = value === null ? -Infinity : time;
    const x = WIDTH * (1 - (live.time - time) / WINDOW);
    const y = HEIGHT / 2 - ((HEIGHT - 4) * (value - (least + most) / 2)) / range;
    return value === null ? "" : `${verb}${x.toFixed(1)} ${y.toFixed(1)}h0`;
  });
  return steps.join("") || "M0 0";
}
