// The live picture of each kind of model. A kind with none is shown by its first outputs.

import { el } from "../core/dom.js";
import { station } from "../core/live.js";
import { linkTo } from "../core/route.js";
import { capital, groupOf, shortOf, words } from "../core/words.js";
import { card } from "../parts/lists.js";
import { mark } from "../parts/marks.js";
import { requestList } from "../parts/output_commands.js";
import { tagsOf } from "../parts/tag_table.js";
import { compressor, compressorControl, compressorEfficiency } from "./compressor.js";
import { figures } from "./drawing.js";
import { hall } from "./hall.js";
import { heliumRing, machineTable } from "./helium_ring.js";
import { excessFlow, lineBalance, pressureLoss } from "./line.js";
import { modelOf, toneOn } from "./model.js";
import { pipeOrgan } from "./pipe_organ.js";
import { regulatingStation } from "./regulating_station.js";

const PICTURES = {
  compressor,
  compressor_control: compressorControl,
  compressor_efficiency: compressorEfficiency,
  excess_flow: excessFlow,
  helium_ring: heliumRing,
  line_balance: lineBalance,
  odh: hall,
  pipe_organ: pipeOrgan,
  pressure_loss: pressureLoss,
  regulating_station: regulatingStation,
};
const TITLES = {
  compressor_control: "Start sequence",
  compressor_efficiency: "Efficiency",
  odh: "Oxygen deficiency",
};
const MOST_FIGURES = 6;
const MOST_ON_OVERVIEW = 12;

function firstOutputs({ name }) {
  const tags = tagsOf(name).slice(0, MOST_FIGURES);
  return figures(...tags.map((tag) => [words(shortOf(tag)), tag]));
}

export function pictureCard(name) {
  const model = modelOf(name);
  const { kind, warnings } = model;
  const title = [
    mark(toneOn(...tagsOf(name), ...model.margins.map((margin) => margin.tag))),
    el("a", { href: linkTo("plant", name) }, words(name)),
  ];
  const picture = el(
    "div.picture",
    { "data-model": name },
    (PICTURES[kind] ?? firstOutputs)(model),
    warnings.map((text) => el("p.notice", el("b", "Check its settings: "), capital(text))),
  );
  return card(title, el("span.faint", TITLES[kind] ?? words(kind)), picture);
}

// Several zones are drawn as one hall, and an orifice as part of the station that it is in.
export function pictureCards() {
  const names = Object.keys(station.models);
  const ofKind = (kind) => names.filter((name) => station.models[name].kind === kind);
  const zones = ofKind("odh").length > 1 ? ofKind("odh") : [];
  const flows = ofKind("regulating_station").map((name) => station.models[name].settings.flow);
  const within = [...zones, ...flows.map(groupOf)];
  const alone = names.filter((name) => !within.includes(name));
  const whole = () => card("Zones", null, el("div.picture", hall(...zones.map(modelOf))));
  return [
    ...(zones.length ? [el("div.wide", whole())] : []),
    ...alone.slice(0, MOST_ON_OVERVIEW).map(pictureCard),
  ];
}

export function requestCard(title, name) {
  const model = modelOf(name);
  if (model.kind === "helium_ring") return el("div.wide", card(title, null, machineTable(model)));
  return Object.keys(model.requests).length > 0 && card(title, null, requestList(name));
}
