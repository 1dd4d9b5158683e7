// Building the page. Text is only ever set as text, never as markup.

export const $ = (id) => document.getElementById(id);

export function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children.filter(Boolean));
  return node;
}

// Show a row for each key. A row is built again only when its data changes,
// so that a button does not vanish from under a click.
export function showRows(list, entries, build) {
  const old = new Map([...list.children].map((row) => [row.dataset.key, row]));
  entries.forEach(([key, data], index) => {
    const shown = JSON.stringify(data);
    let row = old.get(key);
    old.delete(key);
    if (row?.shown !== shown) {
      row?.remove();
      row = Object.assign(build(key, data), { shown });
      row.dataset.key = key;
    }
    if (list.children[index] !== row) list.insertBefore(row, list.children[index]);
  });
  old.forEach((row) => row.remove());
}

// Ask in a dialog. Gives the answers by field name, or null if it is cancelled.
export function ask(question, agree, fields = []) {
  const dialog = $("dialog");
  $("question").textContent = question;
  $("agree").textContent = agree;
  $("fields").replaceChildren(...fields.map(field));
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.onclose = () => {
      const answers = Object.fromEntries(new FormData(dialog.firstElementChild));
      $("fields").replaceChildren();
      resolve(dialog.returnValue ? answers : null);
    };
  });
}

function field({ label, options, ...properties }) {
  const choices = (options ?? []).map((option) => element("option", {}, option));
  const keys = { required: true, ...properties };
  return element("label", {}, label, element(options ? "select" : "input", keys, ...choices));
}

let noticeTimer;

export function notify(text, failed = false) {
  Object.assign($("notice"), { textContent: text, hidden: false, className: failed ? "high" : "" });
  clearTimeout(noticeTimer);
  noticeTimer = setTimeout(() => ($("notice").hidden = true), failed ? 12000 : 4000);
}

export const clock = (time) => new Date(time).toLocaleTimeString([], { hourCycle: "h23" });
export const words = (name) => name.replaceAll("_", " ");
