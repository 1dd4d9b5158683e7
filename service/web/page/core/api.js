// Talking to the service. A request is sent once, now or never.

const ANSWER_WITHIN = 15000;

export const token = {
  get: () => sessionStorage.getItem("token") ?? "",
  set: (value) => sessionStorage.setItem("token", value),
};

// The demo's link signs its visitor in. The token is then taken out of the address and history.
export function takeTokenFromLink() {
  const offered = /^#token=([\w-]+)$/.exec(location.hash);
  if (!offered) return false;
  token.set(offered[1]);
  history.replaceState(null, "", location.pathname);
  return true;
}

// A failure has the `status` and the `state` that the service gave, if it answered at all.
export async function request(path, { body, authorization, ...options } = {}) {
  const headers = body ? { "Content-Type": "application/json" } : {};
  authorization ??= token.get() && `Bearer ${token.get()}`;
  if (authorization) headers.Authorization = authorization;
  const signal = AbortSignal.timeout(ANSWER_WITHIN);
  const sent = fetch(path, { headers, body: JSON.stringify(body), signal, ...options });
  const response = await sent.catch(() => Promise.reject(new Error("The service did not answer.")));
  if (response.ok) return response;
  const { status } = response;
  const { detail = `HTTP ${status}`, state } = await response.json().catch(() => ({}));
  throw Object.assign(new Error(detail), { status, state });
}

// A list in the query repeats its key.
export function queryOf(query) {
  const pairs = Object.entries(query).flatMap(([key, value]) =>
    [value].flat().map((v) => [key, v]),
  );
  return new URLSearchParams(pairs.filter(([, value]) => value !== undefined)).toString();
}

export const get = async (path, query = {}) => (await request(`${path}?${queryOf(query)}`)).json();

export async function post(segments, body) {
  const path = `api/${segments.map(encodeURIComponent).join("/")}`;
  return (await request(path, { method: "POST", body })).json();
}

export async function signIn(name, password) {
  const bytes = new TextEncoder().encode(`${name}:${password}`);
  const authorization = `Basic ${btoa(String.fromCharCode(...bytes))}`;
  const response = await request("api/login", { method: "POST", authorization });
  token.set((await response.json()).token);
}
