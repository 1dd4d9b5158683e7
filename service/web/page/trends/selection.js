// Which tags a trend shows, and over what time. Both are kept in the address.

import { live, station } from "../core/live.js";
import { rfc3339, route, secondsOf, trendLink } from "../core/route.js";

export const MOST_TAGS = 12;
const USUAL_SPAN = 600;
const [SHORTEST, LONGEST] = [1, 400 * 86400];

const within = (span) => Math.min(Math.max(span, SHORTEST), LONGEST);

// A link that names no tag shows the first margins.
export function tags() {
  const { query } = route();
  const named = query.size ? query.getAll("tag") : station.margins.slice(0, 3).map((m) => m.tag);
  return [...new Set(named)].filter((tag) => Object.hasOwn(live.tags, tag)).slice(0, MOST_TAGS);
}

export function period() {
  const { query } = route();
  const [start, end] = ["start", "end"].map((key) => secondsOf(query.get(key)));
  if (start < end) return { start, end, span: end - start, live: false };
  const span = within(Number(query.get("span")) || USUAL_SPAN);
  return { start: live.time - span, end: live.time, span, live: true };
}

const held = (start, end) => ({ start: rfc3339(start), end: rfc3339(end) });
export const heldLink = () => trendLink(tags(), held(period().start, period().end));

export function setTags(names) {
  const { start, end, span, live: following } = period();
  location.hash = trendLink(names, following ? { span } : held(start, end));
}

export const follow = (span) => (location.hash = trendLink(tags(), { span: within(span) }));

export function hold(one, other) {
  const start = Math.min(one, other);
  location.hash = trendLink(tags(), held(start, start + within(Math.abs(other - one))));
}

export function zoom(factor) {
  const { start, span, live: following } = period();
  const [middle, wanted] = [start + span / 2, within(span * factor)];
  return following ? follow(wanted) : hold(middle - wanted / 2, middle + wanted / 2);
}

// To move up to the present is to follow it again.
export function shift(share) {
  const { start, end, span } = period();
  const by = share * span;
  return share > 0 && end + by >= live.time ? follow(Math.round(span)) : hold(start + by, end + by);
}
