// Opens the data that the first release wrote. See test/release/README.md.
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { onTestFinished, vi } from 'vitest';
import { sql } from './sql.js';
import { clientOf, createDatabase, startTracks } from './tracks.js';

export const releasedPath = (name) => fileURLToPath(new URL(`../release/1/${name}`, import.meta.url));
export const releasedText = (name) => readFileSync(releasedPath(name), 'utf8');
export const RELEASED = JSON.parse(releasedText('facts.json'));

export async function restoreRelease() {
  const databaseUrl = await createDatabase();
  await sql(databaseUrl, releasedText('dump.sql'));
  return databaseUrl;
}

/** Today's server on that data, with the clock set back, since tokens and rejections expire. */
export async function startOnRelease(options) {
  vi.useFakeTimers({ toFake: ['Date'], now: new Date(RELEASED.madeAt), shouldAdvanceTime: true });
  onTestFinished(() => vi.useRealTimers());
  const { secret, keys } = RELEASED;
  const databaseUrl = options?.databaseUrl ?? (await restoreRelease());
  const tracks = await startTracks({ mode: 'serve', secret, ...options, databaseUrl });
  return {
    ...tracks,
    ...clientOf(tracks.url, keys.admin.key),
    env: { ...tracks.env, TRACKS_SECRET: secret, FT_API_KEY: keys.admin.key },
  };
}
