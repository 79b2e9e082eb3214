// Senders that keep their pace whatever the server does, and retry as the manual tells them to.
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';

/** It also bounds the writes in flight. */
const GIVE_UP_MS = 30_000;

/** Status 0 is a connection that failed. */
async function post({ url, key }, body, signal) {
  const headers = { authorization: `Bearer ${key}`, 'content-type': 'application/json' };
  try {
    const response = await fetch(`${url}/event`, { method: 'POST', headers, body, signal });
    const retrySeconds = Number(response.headers.get('retry-after') ?? 1);
    return { status: response.status, text: await response.text(), retrySeconds };
  } catch (error) {
    return { status: 0, text: error.message, retrySeconds: 1 };
  }
}

/** Sends `next()`, with an id, to wherever `target()` is at each attempt, until `signal` aborts or a write fails. */
export async function steadyWrites({ target, next, perSecond, signal }) {
  const tally = { ids: [], refused: 0, statuses: new Set(), longestAnswerMs: 0, longestWriteMs: 0 };

  async function write() {
    const id = randomUUID();
    const body = JSON.stringify({ ...next(), id });
    const patience = AbortSignal.timeout(GIVE_UP_MS);
    const started = performance.now();
    for (let attempt = 1; ; attempt++) {
      const sent = performance.now();
      const { status, text, retrySeconds } = await post(target(), body, patience);
      tally.longestAnswerMs = Math.max(tally.longestAnswerMs, performance.now() - sent);
      if (status === 200 || status === 201) break;
      const isPassing = status === 0 || status >= 500;
      if (!isPassing || patience.aborted) throw new Error(`A write failed with ${status}: ${text}`);
      if (attempt === 1) tally.refused++;
      tally.statuses.add(status || 'no answer');
      await sleep(retrySeconds * 1000);
    }
    tally.longestWriteMs = Math.max(tally.longestWriteMs, performance.now() - started);
    tally.ids.push(id);
  }

  const inFlight = new Set();
  let failure;
  for (let due = performance.now(); !signal.aborted && !failure; due += 1000 / perSecond) {
    // Even when late, so that a starved process still reads its answers.
    await sleep(Math.max(0, due - performance.now()));
    const writing = write()
      .catch((error) => {
        failure ??= error;
      })
      .finally(() => inFlight.delete(writing));
    inFlight.add(writing);
  }
  await Promise.all(inFlight);
  if (failure) throw failure;
  return tally;
}
