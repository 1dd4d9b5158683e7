// Building the page. Text is only ever set as text, never as markup.
//
// An attribute or a child that is a function is live: `refresh` calls it again for as long as its
// element is on the page, and touches the element only if the answer has changed.

const SVG = "http://www.w3.org/2000/svg";
const updaters = new WeakMap();

// el("td.name.wide", {title: ...}, child, ...). The attributes may be left out.
export const el = (name, ...rest) => build((tag) => document.createElement(tag), name, rest);
export const svg = (name, ...rest) =>
  build((tag) => document.createElementNS(SVG, tag), name, rest);

function build(create, name, rest) {
  const [tag, ...classes] = name.split(".");
  const node = create(tag);
  if (classes.length) node.setAttribute("class", classes.join(" "));
  const attributes = rest[0]?.constructor === Object ? rest.shift() : {};
  for (const child of rest.flat(Infinity)) append(node, child);
  for (const [key, value] of Object.entries(attributes)) {
    if (key.startsWith("on")) node.addEventListener(key.slice(2), value);
    else follow(node, value, (present) => set(node, key, present, classes));
  }
  return node;
}

const absent = (value) => value === null || value === undefined || value === false;

function set(node, key, value, classes) {
  if (key === "class") node.setAttribute(key, [...classes, value || ""].join(" ").trim());
  else if (key.startsWith("--")) node.style.setProperty(key, value);
  else if (key.startsWith("aria-") && value === false) node.setAttribute(key, "false");
  else if (absent(value)) node.removeAttribute(key);
  else node.setAttribute(key, value === true && !key.startsWith("aria-") ? "" : value);
}

function append(node, child) {
  if (child instanceof Keyed) return child.attach(node);
  if (typeof child !== "function") return absent(child) || node.append(child);
  const text = node.appendChild(new Text());
  follow(node, child, (present) => (text.data = absent(present) ? "" : present));
}

function follow(node, source, apply) {
  if (typeof source !== "function") return apply(source);
  let shown = Symbol();
  whileShown(node, () => {
    const present = source();
    if (present !== shown) apply((shown = present));
  });
}

// Call a function now, and at each refresh for as long as an element is on the page.
export function whileShown(node, update) {
  if (!updaters.has(node)) updaters.set(node, []);
  updaters.get(node).push(update);
  node.setAttribute("data-live", "");
  attempt(node, update);
  return node;
}

export function refresh() {
  for (const node of document.querySelectorAll("[data-live]")) {
    if (node.isConnected) for (const update of updaters.get(node)) attempt(node, update);
  }
}

// What can no longer be kept up to date is marked, and must not stand there looking live.
function attempt(node, update) {
  try {
    update();
  } catch (error) {
    if (!node.hasAttribute("data-broken")) reportError(error);
    node.setAttribute("data-broken", "");
  }
}

// A child for each key. A child is kept while its key is, so it never vanishes under a click.
export const each = (keys, make) => new Keyed(keys, make);
// One child, which is made again when its key changes. A false key shows nothing.
export const show = (key, make) => each(() => [key()].filter(Boolean), make);

class Keyed {
  constructor(keys, make) {
    Object.assign(this, { keys, make, children: new Map(), end: new Text() });
  }

  attach(parent) {
    parent.append(this.end);
    whileShown(parent, () => this.update(parent));
  }

  update(parent) {
    const old = this.children;
    const kept = (key) => [key, old.get(key) ?? this.make(key) ?? new Text()];
    this.children = new Map(this.keys().map(kept));
    for (const [key, child] of old) if (!this.children.has(key)) child.remove();
    let next = this.end;
    for (const child of [...this.children.values()].reverse()) {
      if (child.nextSibling !== next) parent.insertBefore(child, next);
      next = child;
    }
  }
}
