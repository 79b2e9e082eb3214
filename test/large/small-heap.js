import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished } from 'vitest';
import { startCliServer } from '../support/cli.js';
import { clientOf, openTracks, SECRET } from '../support/tracks.js';

export const SMALL_HEAP = { NODE_OPTIONS: '--max-old-space-size=512' };

/** A database with the tables, and an admin's key. */
export async function createLog() {
  const { server, databaseUrl, key } = await openTracks({ mode: 'serve' });
  await server.close();
  return { DATABASE_URL: databaseUrl, TRACKS_SECRET: SECRET, FT_API_KEY: key };
}

/** A server with a 512 MB heap, which must answer /health throughout one test. Its peak memory is printed. */
export async function startSmall(log) {
  const server = await startCliServer('serve', { env: { ...log, ...SMALL_HEAP, TRACKS_LOG_LEVEL: 'info' } });
  let watching = true;
  const watched = (async () => {
    while (watching) {
      await (await server.request('/health')).text();
      await sleep(20);
    }
  })().catch((error) => error);
  onTestFinished(async ({ task }) => {
    watching = false;
    expect(await watched, server.stderr).toBeUndefined();
    expect(server.stdout).not.toContain('unexpected error');
    const status = readFileSync(`/proc/${server.child.pid}/status`, 'utf8');
    const peak = Math.round(/VmHWM:\s+(\d+)/.exec(status)[1] / 1000);
    console.log(`peak ${peak} MB: ${task.name}`);
  });
  return { ...clientOf(server.url, log.FT_API_KEY), env: { ...log, ...SMALL_HEAP, FT_API_URL: server.url } };
}

/** How often `mark` occurs in a response, which is not held. */
export async function countIn({ body }, mark) {
  let count = 0;
  let tail = '';
  for await (const chunk of body) {
    const text = tail + Buffer.from(chunk).toString('latin1');
    count += text.split(mark).length - 1;
    tail = text.slice(1 - mark.length);
  }
  return count;
}
