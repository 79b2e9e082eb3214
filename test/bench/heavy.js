// How long anyone else waits beside the heaviest legal batches.

import { setTimeout as sleep } from 'node:timers/promises';
import { HEAVY, ROUTES } from '../large/heavy-batches.js';
import { absolute } from './report.js';

async function longestWaitDuring({ url, key }, path, body) {
  const headers = { authorization: `Bearer ${key}`, 'content-type': 'application/json' };
  let done = false;
  const stored = fetch(url + path, { method: 'POST', headers, body }).then(async (response) => {
    const reply = await response.text().finally(() => {
      done = true;
    });
    if (!response.ok || reply.includes('"error')) throw new Error(`A batch failed: ${reply.slice(0, 300)}`);
  });
  let longest = 0;
  while (!done) {
    const started = performance.now();
    await (await fetch(`${url}/health`)).text();
    longest = Math.max(longest, performance.now() - started);
    await Promise.race([sleep(10), stored]);
  }
  await stored;
  return longest;
}

export async function heavy(lab) {
  const server = await lab.tracks();
  for (const [path, wrap] of Object.entries(ROUTES)) {
    const waits = [];
    for (const events of Object.values(HEAVY))
      waits.push(await longestWaitDuring(server, path, Buffer.from(wrap(events()))));
    const work = `The longest wait for \`/health\` beside 10 MiB to \`${path}\`, over ${waits.length} shapes of metadata`;
    absolute(work, [Math.max(...waits)], ' ms', { atMost: 250 });
  }
  await server.stop();
}
