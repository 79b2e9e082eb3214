import { expect, onTestFinished, test } from 'vitest';
import { connect } from '../../src/database/connect.ts';
import { claimLog } from '../../src/integrity/identity.ts';
import { createBackgroundVerification } from '../../src/integrity/verify/background.ts';
import { shareDatabase } from '../../src/log/shared-database.ts';
import { forgerOf } from '../support/forgery.js';
import { anEvent, SECRET, startTracks } from '../support/tracks.js';
import { metric } from '../support/verify.js';

const PATIENT = { timeout: 50_000, interval: 100 };
const stateOf = async (tracks) =>
  JSON.parse((await tracks.sql('SELECT state FROM verification'))[0]?.state ?? '{}');

/** What a server with these secrets runs by the clock. */
async function verifierOf({ databaseUrl }, secrets, pace) {
  const connected = await connect(databaseUrl, undefined, 30_000);
  onTestFinished(connected.close);
  const { keys: sealKeys } = await claimLog(connected, secrets);
  return createBackgroundVerification(shareDatabase({ ...connected, sealKeys }, 30_000), secrets, pace);
}

test('a pass that is stopped goes on elsewhere, keeps what it found, and every server shows the result', async () => {
  const writer = await startTracks({ backgroundVerify: false });
  const { databaseUrl } = writer;
  for (let batch = 0; batch < 2; batch++) await writer.record(Array.from({ length: 499 }, () => anEvent()));
  const forger = forgerOf(databaseUrl);
  await forger.tamper("UPDATE events SET author = 'eve' WHERE position IN (5, 900)");

  const stopping = new AbortController();
  async function rest() {
    if ((await stateOf(writer)).running.checked > 0) stopping.abort();
    stopping.signal.throwIfAborted();
  }
  const first = await verifierOf(writer, [SECRET], { firstSliceMs: 0, sliceMs: 0, rest });
  await first.runIfDue(stopping.signal);
  expect((await stateOf(writer)).last).toBeUndefined();
  // Only a pass that started over would see this.
  await forger.tamper("UPDATE events SET author = 'eve' WHERE position = 50");
  await startTracks({ databaseUrl });
  await expect.poll(() => metric(writer, 'tracks_verification_checked_events'), PATIENT).toBe(2 * 499);
  expect(await metric(writer, 'tracks_verification_problems')).toBe(2);
  const STATE = '{ logState { lastVerification { problemCount problems } } }';
  expect((await writer.ask(STATE)).lastVerification.problems).toEqual(
    [5, 900].map((position) => expect.stringContaining(`position ${position}: changed`)),
  );
  const keyed = await startTracks({ databaseUrl, mode: 'serve', backgroundVerify: false });
  const tenant = await keyed.withKey({ role: 'reader', organization: 'acme' });
  expect((await tenant.ask(STATE)).lastVerification).toEqual({ problemCount: 2, problems: [] });

  await writer.sql(`UPDATE verification SET state = replace(state, '"count":2', '"count":0')`);
  await expect.poll(() => metric(writer, 'tracks_verification_finished_timestamp_seconds'), PATIENT).toBe(0);
}, 120_000);

test('a server whose secret is retired leaves the passes to the others', async () => {
  const old = await startTracks({ backgroundVerify: false });
  await old.create(anEvent());
  await old.server.close();
  const next = 'the second secret, which only the tests ever use';
  const retired = await verifierOf(old, [SECRET]);
  await verifierOf(old, [next, SECRET]);
  const current = await verifierOf(old, [next]);
  for (const server of [current, retired]) await server.runIfDue(new AbortController().signal);
  expect((await current.read()).last).toMatchObject({ checked: 3, count: 0 });
});
