// The protections of a fuel line: an orifice, a balance of two meters, and a watched pressure.

import { station, valueOf } from "../core/live.js";
import { shortOf, words } from "../core/words.js";
import * as draw from "./drawing.js";
import { toneOn, tripsOf } from "./model.js";

const PIPE = 48;

const pipe = () => [draw.path("pipe", `M2 ${PIPE}H290`), draw.arrow(298, PIPE)];

// What its trips move, and that reports a position in per cent.
function strokedBy(model) {
  const moved = tripsOf(model).flatMap((name) => Object.keys(station.trips[name].effects));
  const feedback = moved.map((tag) => station.outputs[tag].feedback);
  return feedback.find((tag) => station.tags[tag]?.unit === "%");
}

export function excessFlow(model) {
  const { differential } = model.settings;
  const position = strokedBy(model);
  const x = position ? 90 : 150;
  const tone = toneOn(model.tag("exceeded"), model.tag("margin"));
  const share = () => (valueOf(position) === null ? null : valueOf(position) / 100);
  return [
    draw.drawing(
      "The line, with its flow",
      94,
      pipe(),
      differential ? draw.orifice(x, PIPE, tone) : draw.meter(x, PIPE, "F", tone),
      draw.readout(x, 12, "Flow", model.tag("flow")),
      differential && draw.readout(x, 76, "Differential", differential),
      position && [
        draw.actuator(210, PIPE),
        draw.valve(210, PIPE, share),
        draw.readout(210, 76, words(shortOf(position)), position),
      ],
    ),
    draw.figures(
      ["Flow to spare", model.tag("flow_margin")],
      ["Time to trip", model.tag("time_to_trip")],
    ),
  ];
}

export function lineBalance(model) {
  const { inflow, outflow } = model.settings;
  const leak = model.tag("leak");
  const loss = { class: toneOn(leak), "data-state": draw.switchedBy(leak) };
  return [
    draw.drawing(
      "The line between its two meters",
      84,
      pipe(),
      draw.meter(44, PIPE, "F"),
      draw.meter(250, PIPE, "F"),
      draw.readout(44, 12, "In", inflow),
      draw.readout(147, 12, "Imbalance", model.tag("imbalance")),
      draw.readout(250, 12, "Out", outflow),
      draw.at(147, 56, draw.path("symbol", "M0 0L6.5 12A7.5 7.5 0 1 1 -6.5 12z", loss)),
    ),
    draw.figures(["Leak", leak], ["Meters' bias", model.tag("bias")]),
    draw.doubtNote(model.tag("imbalance")),
  ];
}

export const pressureLoss = (model) => [
  draw.drawing(
    "The line, with its pressure",
    58,
    draw.path("signal", `M150 24V${PIPE}`),
    pipe(),
    draw.meter(150, 20, "P", toneOn(model.tag("rupture"))),
    draw.readout(130, 16, "Pressure", model.settings.pressure, "end"),
    draw.readout(170, 16, "Falling at", model.tag("rate"), "start"),
  ),
  draw.figures(["Rupture", model.tag("rupture")], ["Lost from its peak", model.tag("loss")]),
];
