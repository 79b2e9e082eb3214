import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { heldKeys, signerOf } from '../../src/integrity/log-keys.ts';
import { openCheckpoint, signCheckpoint } from '../../src/merkle/note.ts';
import { checkProofFile } from '../../src/merkle/proof-file.ts';
import { keysAlong } from '../../src/merkle/rotation.ts';
import { runCli } from '../support/cli.js';
import { forgerOf } from '../support/forgery.js';
import { RELEASED, releasedText, restoreRelease } from '../support/release.js';
import { anEvent, SECRET, scratchFolder, startTracks } from '../support/tracks.js';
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

test('after two rotations, proofs and a policy still go by the first key, but no key vouches for an earlier one', async () => {
  const old = await startTracks();
  const { id } = await old.create(anEvent());
  const [folder, firstKey] = [scratchFolder(), old.server.verifierKey];
  const [file, policy] = [join(folder, 'proof'), join(folder, 'policy')];
  writeFileSync(policy, `log ${firstKey}\nquorum none\n`);
  const { note } = await sign(old);
  await old.server.close();
  await rotate(old, SECRET, SECOND);
  await rotate(old, SECOND, THIRD);
  const tracks = await startTracks({ databaseUrl: old.databaseUrl, secret: THIRD, witnessPolicy: policy });
  for (const format of ['tlog-proof', 'json']) {
    await runCli(['proof', id, '--format', format, '--output', file], tracks);
    const checked = await runCli([
      'verify',
      '--proof',
      file,
      '--key',
      firstKey,
      '--policy',
      policy,
      '--json',
    ]);
    expect(JSON.parse(checked.stdout)).toMatchObject({ valid: true, position: 0 });
  }
  expect(
    (await runCli(['verify', '--policy', policy], { env: { DATABASE_URL: old.databaseUrl } })).code,
  ).toBe(0);
  const byFirstKey = { ...JSON.parse(readFileSync(file, 'utf8')), proof: [], note };
  expect(checkProofFile(byFirstKey, firstKey).size).toBe(1);
  expect(() => checkProofFile(byFirstKey, tracks.server.verifierKey)).toThrow('another key');
});
