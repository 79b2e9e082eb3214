import { expect, test } from 'vitest';
import { forgerOf } from '../support/forgery.js';
import { anEvent, startTracks } from '../support/tracks.js';
import { metric } from '../support/verify.js';

const PATIENT = { timeout: 50_000, interval: 100 };
const stateOf = async (tracks) =>
  JSON.parse((await tracks.sql('SELECT state FROM verification'))[0]?.state ?? '{}');

test('a pass that is stopped goes on elsewhere, keeps what it found, and every server shows the result', async () => {
  const writer = await startTracks({ backgroundVerify: false });
  const { databaseUrl } = writer;
  for (let batch = 0; batch < 12; batch++) await writer.record(Array.from({ length: 499 }, () => anEvent()));
  const forger = forgerOf(databaseUrl);
  await forger.tamper("UPDATE events SET author = 'eve' WHERE position IN (5, 5900)");

  const first = await startTracks({ databaseUrl });
  await expect.poll(async () => (await stateOf(writer)).running?.checked, PATIENT).toBeGreaterThan(0);
  await first.server.close();
  expect((await stateOf(writer)).last).toBeUndefined();
  // Only a pass that started over would see this.
  await forger.tamper("UPDATE events SET author = 'eve' WHERE position = 50");
  await startTracks({ databaseUrl });
  await expect.poll(() => metric(writer, 'tracks_verification_checked_events'), PATIENT).toBe(12 * 499);
  expect(await metric(writer, 'tracks_verification_problems')).toBe(2);
  const STATE = '{ logState { lastVerification { problemCount problems } } }';
  expect((await writer.ask(STATE)).lastVerification.problems).toEqual(
    [5, 5900].map((position) => expect.stringContaining(`position ${position}: changed`)),
  );
  const keyed = await startTracks({ databaseUrl, mode: 'serve', backgroundVerify: false });
  const tenant = await keyed.withKey({ role: 'reader', organization: 'acme' });
  expect((await tenant.ask(STATE)).lastVerification).toEqual({ problemCount: 2, problems: [] });

  await writer.sql(`UPDATE verification SET state = replace(state, '"count":2', '"count":0')`);
  await expect.poll(() => metric(writer, 'tracks_verification_finished_timestamp_seconds'), PATIENT).toBe(0);
}, 120_000);
