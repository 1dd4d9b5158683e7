// Asking a person something.

import { el } from "../core/dom.js";
import { live } from "../core/live.js";

// Gives the answers by field name, or null if it is cancelled. Each note is a paragraph.
export function ask({ title, notes = [], fields = [], agree, needsService = true }) {
  const buttons = el(
    "div.buttons",
    el("button.primary", { value: "yes", disabled: () => needsService && !live.connected }, agree),
    // With nothing to fill in, a stray Enter cancels.
    el("button", { value: "", formnovalidate: true, autofocus: !fields.length }, "Cancel"),
  );
  const form = el(
    "form",
    { method: "dialog" },
    el("h2", { id: "question" }, title),
    notes.filter(Boolean).map((note) => el("p", note)),
    fields.map(field),
    needsService && el("p.strong", () => !live.connected && "There is no connection now."),
    buttons,
  );
  const dialog = el("dialog", { "aria-labelledby": "question" }, form);
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.onclose = () => {
      resolve(dialog.returnValue ? Object.fromEntries(new FormData(form)) : null);
      dialog.remove();
    };
  });
}

// With `options`, as pairs of a value and its text, it is a choice.
function field({ label, options, value, ...rest }) {
  const attributes = { required: true, autocomplete: "off", ...rest };
  const option = ([own, text]) => el("option", { value: own, selected: own === value }, text);
  const input = options
    ? el("select", attributes, options.map(option))
    : el("input", { ...attributes, value });
  return el("label.field", el("span", label), input);
}
