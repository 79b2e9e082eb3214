import { expect, test } from 'vitest';
import { heldKeys, signerOf } from '../../src/integrity/log-keys.ts';
import { openCheckpoint, signCheckpoint } from '../../src/merkle/note.ts';
import { keysAlong } from '../../src/merkle/rotation.ts';
import { forgerOf } from '../support/forgery.js';
import { RELEASED, releasedText, restoreRelease } from '../support/release.js';
import { anEvent, SECRET, startTracks } from '../support/tracks.js';
import { problemsIn, verify } from '../support/verify.js';

const [SECOND, THIRD] = ['second', 'third'].map(
  (name) => `the ${name} secret, which only the tests ever use`,
);
const sign = (tracks) => tracks.ask('{ checkpoint { size note verifierKey rotations } }');
const start = ({ databaseUrl }, secret, ...previousSecrets) =>
  startTracks({ databaseUrl, secret, previousSecrets });

async function rotate(log, from, to) {
  for (const secrets of [[to, from], [to]]) {
    const tracks = await start(log, ...secrets);
    await tracks.create(anEvent());
    await tracks.server.close();
  }
}

test('replicas change over one at a time, with no false alarm, and the old secret then ends', async () => {
  const old = await startTracks();
  const firstKey = old.server.verifierKey;
  await old.create(anEvent());
  const [both, twin] = await Promise.all([start(old, SECOND, SECRET), start(old, SECOND, SECRET)]);
  for (const tracks of [old, both, old, twin, old]) await tracks.create(anEvent()).then(() => sign(tracks));
  await (await start(old, SECRET)).server.close();
  const { note, size, verifierKey, rotations } = await sign(both);
  expect(keysAlong(firstKey, rotations)).toEqual([firstKey, verifierKey]);
  for (const key of [firstKey, verifierKey]) expect(openCheckpoint(note, key).size).toBe(size);

  const alone = await start(old, SECOND);
  for (const tracks of [alone, both]) await tracks.create(anEvent()).then(() => sign(tracks));
  expect((await old.post('/event', anEvent())).status).toBe(503);
  await expect(sign(old)).rejects.toThrow('has been replaced');
  expect((await old.request('/ready')).status).toBe(503);
  await expect(start(old, SECRET)).rejects.toThrow('has been replaced');
  expect((await alone.events({ system: true })).map(({ objectId }) => objectId)).toEqual([
    'rotation',
    'retirement',
  ]);
  for (const trusted of [{ verifierKey: firstKey }, { secrets: [SECOND] }, { secrets: [SECOND, SECRET] }]) {
    expect((await verify(old.databaseUrl, { ...trusted, checkpoint: note })).problems).toEqual([]);
  }
});

test('a server refuses secrets that would strand events or end the wrong one', async () => {
  const old = await startTracks();
  await expect(start(old, SECOND)).rejects.toThrow('TRACKS_PREVIOUS_SECRETS');
  await (await start(old, SECOND, SECRET)).server.close();
  await expect(start(old, THIRD, SECRET)).rejects.toThrow("needs the log's newest secret");
  await expect(start(old, SECOND, `${SECRET}!`)).rejects.toThrow("never this log's secret");
  await old.create(anEvent());
  await expect(start(old, SECOND)).rejects.toThrow('cannot go yet');
  await old.server.close();
  await (await start(old, SECOND, SECRET)).server.close();
  expect((await sign(await start(old, SECOND))).size).toBe(3);
});

test("a release's data verifies after two rotations, by its first key or by the newest secret", async () => {
  const log = { databaseUrl: await restoreRelease() };
  await rotate(log, RELEASED.secret, SECOND);
  await rotate(log, SECOND, THIRD);
  for (const trusted of [{ verifierKey: RELEASED.verifierKey }, { secrets: [THIRD] }]) {
    const report = await verify(log.databaseUrl, { ...trusted, checkpoint: releasedText('checkpoint.txt') });
    expect(report).toMatchObject({ problems: [], erased: 1, uncheckedSeals: { beyondCheckpoint: 0 } });
    expect(report.keys.map(({ retiredAt }) => retiredAt !== null)).toEqual([true, true, false]);
  }
});

test('once it is retired, a leaked secret neither seals nor signs, even if its retirement is blanked', async () => {
  const old = await startTracks();
  await old.server.close();
  await rotate(old, SECRET, SECOND);
  const { verifierKey } = old.server;
  const [origin] = verifierKey.split('+');
  const [leaked] = heldKeys(origin, [verifierKey], [SECRET]);
  const forger = forgerOf(old.databaseUrl);
  const problems = async (trusted) => problemsIn(await verify(old.databaseUrl, trusted));
  const [{ checkpoint }] = await old.sql('SELECT checkpoint FROM log');
  const head = openCheckpoint(checkpoint, signerOf(origin, SECOND).verifierKey);
  expect(await problems({ verifierKey, checkpoint: signCheckpoint([leaked.signer], head) })).toEqual([
    'CHECKPOINT',
  ]);
  await forger.append({}, leaked);
  expect(await problems({ secrets: [SECOND, SECRET] })).toEqual(['UNACCOUNTED 4']);
  await forger.erase([2], leaked);
  expect(await problems({ secrets: [SECOND] })).toEqual(['FORGED_ERASURE 2', 'UNACCOUNTED 4-5']);
});
