import { randomBytes } from 'node:crypto';
import { expect, test } from 'vitest';
import { startWebhook } from '../support/receivers.js';
import { positionsOf, streamTo } from '../support/streams.js';
import { anEvent, startTracks } from '../support/tracks.js';

/** Less than a destination has to answer, so no timeout has made room. */
const BEFORE_A_TIMEOUT = { timeout: 25_000, interval: 50 };
const large = () => anEvent({ metadata: { text: randomBytes(120_000).toString('hex') } });

test.each([
  ['one host', 1],
  ['a host each', 100],
])('100 streams that hang on large events, to %s, hold up no other', async (_title, hosts) => {
  const tracks = await startTracks();
  const hanging = await Promise.all(Array.from({ length: hosts }, () => startWebhook(() => 'hang')));
  for (let index = 0; index < 100; index++) await streamTo(tracks, hanging[index % hosts]);
  const sound = await startWebhook();
  const flaky = await startWebhook(({ count }) => (count % 2 === 1 ? 503 : undefined));
  for (const receiver of [sound, flaky]) await streamTo(tracks, receiver);

  const events = [];
  for (let round = 0; round < 3; round++) {
    events.push(...(await tracks.record(Array.from({ length: 4 }, large))));
    await expect.poll(() => sound.positions, BEFORE_A_TIMEOUT).toEqual(positionsOf(events));
  }
  await expect.poll(() => flaky.positions, BEFORE_A_TIMEOUT).toEqual(positionsOf(events));
});
