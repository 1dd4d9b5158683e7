// Talking to the service. A request is sent once, now or never.

const SILENT_AFTER = 2500;
const ANSWER_WITHIN = 15000;

export const token = {
  get: () => sessionStorage.getItem("token") ?? "",
  set: (value) => sessionStorage.setItem("token", value),
};

export async function call(method, path, body, authorization) {
  const headers = body ? { "Content-Type": "application/json" } : {};
  authorization ??= token.get() && `Bearer ${token.get()}`;
  if (authorization) headers.Authorization = authorization;
  const signal = AbortSignal.timeout(ANSWER_WITHIN);
  let response;
  try {
    response = await fetch(`api/${path}`, { method, headers, body: JSON.stringify(body), signal });
  } catch {
    throw new Error("The service did not answer. This will not be sent again.");
  }
  const answer = await response.json().catch(() => ({ detail: `HTTP ${response.status}` }));
  if (!response.ok) throw Object.assign(new Error(answer.detail), { status: response.status });
  return answer;
}

export async function signIn(name, password) {
  const bytes = new TextEncoder().encode(`${name}:${password}`);
  const basic = `Basic ${btoa(String.fromCharCode(...bytes))}`;
  token.set((await call("POST", "login", undefined, basic)).token);
}

// Follow the live updates. The promise settles when they end, fall silent or are stopped.
export function follow(onUpdate, stop) {
  const url = new URL("api/live", location.href.replace(/^http/, "ws"));
  const bearer = token.get() ? [`bearer.${token.get()}`] : [];
  const socket = new WebSocket(url, ["pipeorgan", ...bearer]);
  return new Promise((resolve) => {
    let timer = setTimeout(end, SILENT_AFTER);
    function end() {
      clearTimeout(timer);
      socket.onmessage = socket.onclose = null;
      socket.close();
      resolve();
    }
    socket.onclose = stop.onabort = end;
    socket.onmessage = (message) => {
      clearTimeout(timer);
      timer = setTimeout(end, SILENT_AFTER);
      onUpdate(JSON.parse(message.data));
    };
  });
}
