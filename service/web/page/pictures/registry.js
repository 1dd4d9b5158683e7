// The live picture of each kind of model. A kind with none is shown by its first outputs.

import { el } from "../core/dom.js";
import { station } from "../core/live.js";
import { linkTo } from "../core/route.js";
import { shortOf, words } from "../core/words.js";
import { figure } from "../parts/figure.js";
import { card, facts } from "../parts/lists.js";
import { tagsOf } from "../parts/tag_table.js";

const PICTURES = {};
const MOST_FIGURES = 6;
const MOST_ON_OVERVIEW = 12;

const figures = (name) =>
  facts(
    tagsOf(name)
      .slice(0, MOST_FIGURES)
      .map((tag) => [words(shortOf(tag)), figure(tag)]),
  );

export function pictureCard(name) {
  const { kind } = station.models[name];
  const title = el("a", { href: linkTo("plant", name) }, words(name));
  return card(title, el("span.faint", words(kind)), (PICTURES[kind] ?? figures)(name));
}

export const pictureCards = () =>
  Object.keys(station.models).slice(0, MOST_ON_OVERVIEW).map(pictureCard);
