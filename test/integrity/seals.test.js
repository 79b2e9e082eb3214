import { randomBytes } from 'node:crypto';
import { expect, test } from 'vitest';
import { hashLeaf } from '../../src/merkle/merkle.ts';
import { runCli } from '../support/cli.js';
import { forgerOf } from '../support/forgery.js';
import { RELEASED, restoreRelease, startOnRelease } from '../support/release.js';
import { sql } from '../support/sql.js';
import { anEvent, SECRET, startTracks } from '../support/tracks.js';
import { metric, problemsIn, verify } from '../support/verify.js';

const sign = (tracks) => tracks.ask('{ checkpoint { size note } }');
const recordsOf = (tracks, object) => tracks.events({ system: true, object: [object] });

test('servers that meet forged events go on, record them once, and so tell auditors who have no secret', async () => {
  const one = await startTracks();
  const other = await startTracks({ databaseUrl: one.databaseUrl });
  const forger = forgerOf(one.databaseUrl);
  const madeUp = { key: randomBytes(32) };
  await one.record([anEvent(), anEvent()]);
  await forger.append({}, madeUp);
  await other.create(anEvent());
  await forger.erase([0], madeUp);
  await one.create(anEvent());
  const [{ size }] = await Promise.all([sign(one), sign(other)]);

  const records = await recordsOf(one, 'Tracks.Unaccounted');
  expect(records.flatMap(({ metadata }) => metadata.positions)).toEqual([2, 4]);
  expect(size).toBeGreaterThan(records.at(-1).position);
  const counts = await Promise.all(
    [one, other].map((tracks) => metric(tracks, 'tracks_unaccounted_events_total')),
  );
  expect(counts[0] + counts[1]).toBe(2);
  expect(await one.erase({ system: true, object: ['Tracks.Unaccounted'] })).toBe(0);
  const report = await verify(one.databaseUrl);
  expect(problemsIn(report)).toEqual(['FORGED_ERASURE 0', 'UNACCOUNTED 2', 'UNACCOUNTED 4']);
  expect(report.erased).toBe(0);
});

test('a server does not sign events that were rewritten before any checkpoint covered them', async () => {
  const tracks = await startTracks();
  const { note } = await sign(tracks);
  await tracks.record([anEvent(), anEvent()]);
  await tracks.server.close();
  await tracks.sql('UPDATE log SET checkpoint = $1', [note]);
  await forgerOf(tracks.databaseUrl).rehash(0, hashLeaf('another'));
  const restarted = await startTracks({ databaseUrl: tracks.databaseUrl });
  await expect(sign(restarted)).rejects.toThrow('not as they were sealed');
  await restarted.create(anEvent());
  await expect(sign(restarted)).rejects.toThrow('not as they were sealed');
});

test('settings are still held to their records once those are erased, whatever is redacted', async () => {
  const tracks = await startTracks({ redactKeys: ['rows', 'state', 'positions', 'ids'] });
  await tracks.server.createKey({ role: 'reader' });
  for (const days of [300, 400])
    await tracks.ask(`mutation { setRetention(organization: "acme", days: ${days}) }`);
  expect(await tracks.erase({ system: true, object: ['Tracks.Key', 'Tracks.Retention'] })).toBe(3);
  expect(await verify(tracks.databaseUrl, { secrets: [SECRET] })).toMatchObject({ problems: [], erased: 3 });
  await tracks.sql('UPDATE retention_rules SET days = 300; DELETE FROM keys');
  expect((await verify(tracks.databaseUrl)).problems.map(({ message }) => message)).toEqual([
    'retention rule "acme" was changed after its record at position 2',
    'a key, hold or other setting was removed without a record; it was last recorded at position 0',
  ]);
});

test('a key that is revoked without the secret ends at once, and a server records it', async () => {
  const tracks = await startTracks();
  const { id } = await tracks.server.createKey({ role: 'reader' });
  await tracks.server.close();
  const { databaseUrl } = tracks;
  expect((await runCli(['key', 'revoke', id], { env: { DATABASE_URL: databaseUrl } })).code).toBe(0);
  expect(await verify(databaseUrl)).toMatchObject({ problems: [], unrecordedRevocations: [id] });
  const restarted = await startTracks({ databaseUrl });
  await expect
    .poll(() => recordsOf(restarted, 'Tracks.Key'), { timeout: 20_000 })
    .toMatchObject([{}, { action: 'DELETE', metadata: { withoutSecret: true } }]);
  expect(await verify(databaseUrl)).toMatchObject({ problems: [], unrecordedRevocations: [] });
});

test("the upgrade adopts a release's log and its keys, and shuts out the release's servers", async () => {
  const tracks = await startOnRelease();
  const [mark, adoption] = await recordsOf(tracks, 'Tracks.Seals');
  expect(adoption.metadata.adoptedEvents).toBe(mark.position);
  const trusted = { secrets: [RELEASED.secret] };
  expect(await verify(tracks.databaseUrl, trusted)).toMatchObject({
    problems: [],
    sealedFrom: mark.position,
  });
  await expect(tracks.sql("SELECT append_events(0, '', '[]')")).rejects.toMatchObject({ code: '55000' });
  await tracks.sql(`UPDATE keys SET role = 'ADMIN' WHERE id = '${RELEASED.keys.reader.id}'`);
  expect(problemsIn(await verify(tracks.databaseUrl, trusted))).toEqual(['SETTING']);
});

test.each([
  ['alone', 'UNACCOUNTED', async () => {}],
  ['with the mark of the upgrade', 'SEALS_STRIPPED', (forger, mark) => forger.erase([mark, mark + 1])],
])('seals stripped from an upgraded log, %s, are missed, also after a restart', async (_name, code, hide) => {
  const databaseUrl = await restoreRelease();
  const options = { databaseUrl, secret: RELEASED.secret };
  const [{ mark }] = await sql(databaseUrl, 'SELECT count(*)::int AS mark FROM events');
  await (await startTracks(options)).server.close();
  const forger = forgerOf(databaseUrl);
  await hide(forger, mark);
  await forger.append();
  await forger.tamper('UPDATE events SET seal = NULL; UPDATE log SET oldest_key = NULL');
  const codes = async () => (await verify(databaseUrl)).problems.map((problem) => problem.code);
  expect(await codes()).toContain(code);
  await sign(await startTracks(options));
  expect(await codes()).toContain(code);
});
