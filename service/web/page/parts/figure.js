// A tag's present value. One that is bad or uncertain looks it, and says why.

import { el } from "../core/dom.js";
import { figureOf, withUnit } from "../core/figures.js";
import { reading, valueOf } from "../core/live.js";
import { capital } from "../core/words.js";

export const doubtOf = (tag) => (reading(tag).quality === "uncertain" ? "? " : "");
export const figureText = (tag) => doubtOf(tag) + withUnit(...figureOf(tag, valueOf(tag)));

export function whyDoubted(tag) {
  const { quality, reason } = reading(tag);
  return quality === "good" ? null : `${capital(quality)}: ${reason}`;
}

export function figure(tag) {
  const parts = () => figureOf(tag, valueOf(tag));
  const prose = () => (typeof valueOf(tag) === "string" && valueOf(tag).length > 16 ? "prose" : "");
  return el(
    "span.figure",
    { class: () => `${reading(tag).quality} ${prose()}`, title: () => whyDoubted(tag) },
    el("b", () => doubtOf(tag) + parts()[0]),
    el("small", () => parts()[1] && `\u00a0${parts()[1]}`),
  );
}
