// What a view asks the service for, over and above the live updates.

import { refresh } from "./dom.js";
import { live } from "./live.js";

const RETRY_AFTER = 3000;

// Gives a function that returns `{data, error}`. Calling it, as a live child does, loads again if
// `key` has changed, at most once in `pause` ms. So loading ends when the view leaves the page.
export function fetched(load, key, pause = 500) {
  const result = { data: null, error: "" };
  let loadedFor = Symbol();
  let notBefore = 0;

  async function reload(wanted) {
    notBefore = Infinity;
    try {
      Object.assign(result, { data: await load(), error: "" });
      loadedFor = wanted;
    } catch (error) {
      Object.assign(result, { data: null, error: error.message });
      loadedFor = Symbol();
    }
    notBefore = performance.now() + (result.error ? RETRY_AFTER : pause);
    refresh();
  }

  return () => {
    if (live.connected && key() !== loadedFor && performance.now() >= notBefore) reload(key());
    return result;
  };
}

export const polled = (load, pause) => fetched(load, () => live.time, pause);
