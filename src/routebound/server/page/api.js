// The HTTP API, as the page calls it.

const TOKEN_KEY = "routebound-token";
const RETRY_MILLISECONDS = 1500;

export class Refusal extends Error {
  constructor(message, status) {
    super(message);
    this.status = status;
  }
}

export function keepToken(token) {
  localStorage.setItem(TOKEN_KEY, token);
}

async function send(method, path, body, signal) {
  let reply;
  try {
    const headers = { Authorization: `Bearer ${localStorage.getItem(TOKEN_KEY)}`, "Content-Type": "application/json" };
    reply = await fetch(`api/${path}`, { method, headers, body: body && JSON.stringify(body), signal });
  } catch {
    throw new Refusal("The server does not answer. Start it again with “routebound serve”: your work is kept.", 0);
  }
  if (reply.ok) return reply;
  const refusal = await reply
    .json()
    .catch(() => ({ detail: `The server failed (${reply.status}); its log says why.` }));
  throw new Refusal(refusal.detail, reply.status);
}

export async function call(method, path, body) {
  const reply = await send(method, path, body);
  return reply.status === 204 ? null : reply.json();
}

export async function fetchFile(path) {
  const reply = await send("GET", path);
  return { blob: await reply.blob(), name: reply.headers.get("Content-Disposition").match(/filename="(.*)"/)[1] };
}

// The job's summaries, until it ends, and null for as long as the server is away.
export async function* watchJob(id, signal) {
  while (!signal.aborted) {
    try {
      for await (const job of events(await send("GET", `jobs/${id}/events`, undefined, signal))) {
        yield job;
        if (job.state === "done" || job.state === "failed") return;
      }
    } catch (error) {
      if (error.status) throw error;
    }
    if (!signal.aborted) yield null;
    await new Promise((resolve) => setTimeout(resolve, RETRY_MILLISECONDS));
  }
}

// EventSource cannot send a token, so the stream is read here. Of events that came together, only the latest counts.
async function* events(reply) {
  const reader = reply.body.pipeThrough(new TextDecoderStream()).getReader();
  let text = "";
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    const whole = (text + chunk.value).split("\n\n");
    text = whole.pop();
    if (whole.length) yield JSON.parse(whole.at(-1).match(/^data: (.*)$/m)[1]);
  }
}

export async function encodeFiles(files, limits) {
  // Base64 takes four bytes for three.
  const most = (limits.request_bytes * 3) / 4;
  if (files.reduce((size, file) => size + file.size, 0) > most) {
    throw new Refusal(
      `These files are larger than the limit of ${Math.floor(most / 1e6)} MB. Remove sheets that are not needed.`,
    );
  }
  const encode = (file) =>
    new Promise((resolve, reject) => {
      const reader = new FileReader();
      const name = file.name.replace(/[\\/:*?"<>|]|^[.~ ]/g, "_");
      reader.onload = () => resolve({ name, content: reader.result.split(";base64,")[1] ?? "" });
      reader.onerror = () =>
        reject(new Refusal(`${file.name} cannot be opened. If it is a folder, drop the files inside it.`));
      reader.readAsDataURL(file);
    });
  return Promise.all(files.map(encode));
}
