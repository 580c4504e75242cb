// Asking the server, with the token that this tab was given.

const MOST_TRIES = 8;

export class Refused extends Error {
  constructor(code, message) {
    super(message);
    this.code = code;
  }
}

export const token = {
  get: () => sessionStorage.getItem("token"),
  set: (text) => sessionStorage.setItem("token", text),
};

/** The JSON of the answer. With `onBusy`, a 503 is tried again. Throws `Refused`. */
export async function ask(path, { body, signal, onBusy } = {}) {
  const headers = token.get() ? { Authorization: `Bearer ${token.get()}` } : {};
  const post = body && { method: "POST", body: JSON.stringify(body) };
  for (let tries = 1; ; tries++) {
    const response = await fetch(path, { headers, signal, ...post }).catch(() => {
      throw new Refused("unreachable", "The server cannot be reached.");
    });
    const answer = await response.json().catch(() => null);
    if (response.ok && answer) return answer;
    if (response.status !== 503 || !onBusy || tries === MOST_TRIES) {
      throw new Refused(answer?.error?.code, answer?.error?.message ?? `The status was ${response.status}.`);
    }
    onBusy();
    await new Promise((wake) => setTimeout(wake, 1000));
  }
}
