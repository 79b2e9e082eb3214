// Tampering, done in SQL as a superuser who has switched the guard off.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { appendLeaf, hashLeaf } from '../../src/merkle/merkle.ts';
import { runCli } from '../support/cli.js';
import { anEvent, scratchFolder, startTracks } from '../support/tracks.js';

async function aLog() {
  const tracks = await startTracks();
  const [{ checkpoint: emptyNote }] = await tracks.sql('SELECT checkpoint FROM log');
  await tracks.record(
    Array.from({ length: 20 }, (_, index) =>
      anEvent({
        objectId: `v-${index}`,
        metadata: { organization: 'acme', n: 1, wide: [1e300, 1e-300, 0.1] },
      }),
    ),
  );
  const saved = join(scratchFolder(), 'checkpoint.txt');
  const note = await (await tracks.request('/checkpoint')).text();
  writeFileSync(saved, note);
  return {
    ...tracks,
    saved,
    note,
    tamper: (statements) => tracks.sql(`SET session_replication_role = replica; ${statements}`),
    forgetCheckpoint: () => tracks.sql('UPDATE log SET checkpoint = $1', [emptyNote]),
    verify: (...args) => runCli(['verify', ...args], { env: { DATABASE_URL: tracks.databaseUrl } }),
  };
}

const CONTENT =
  'date received_at system action mechanism author object object_id organization metadata search_text salt';
const blank = (position) =>
  `UPDATE events SET ${CONTENT.split(' ').map((column) => `${column} = NULL`)} WHERE position = ${position}`;
const copyTo = (position) => `CREATE TEMP TABLE copy AS SELECT * FROM events WHERE position = 4;
  UPDATE copy SET position = ${position}, id = gen_random_uuid(); INSERT INTO events SELECT * FROM copy`;

test('a change to any column that queries read is located', async () => {
  const log = await aLog();
  const changes = [
    "author = 'eve'",
    "date = date + interval '1 microsecond'",
    "organization = 'initech'",
    `metadata = metadata || '{"n": 1.00000000000000000001}'`,
    'system = true',
    'search_text = upper(search_text)',
    'id = gen_random_uuid()',
    '"group" = \'red\'',
    "date = (to_char(date AT TIME ZONE 'UTC', 'YYYY-MM-DD HH24:MI:SS.US') || 'Z BC')::timestamptz",
    'system = NULL',
  ];
  await log.tamper(
    changes.map((change, index) => `UPDATE events SET ${change} WHERE position = ${index * 2}`).join(';'),
  );
  const { code, stdout } = await log.verify();
  expect([
    code,
    [...stdout.matchAll(/^position (\d+): changed/gm)].map(([, position]) => Number(position)),
  ]).toEqual([1, changes.map((_, index) => index * 2)]);
});

test.each([
  ['a removed range', 'DELETE FROM events WHERE position BETWEEN 5 AND 7', ['positions 5-7: removed']],
  ['a removed first event', 'DELETE FROM events WHERE position = 0', ['position 0: removed']],
  ['a cut tail', 'DELETE FROM events WHERE position > 16', ['positions 17-19: removed from the end']],
  ['an event added at the end', copyTo(20), ['position 20: changed, inserted']],
  ['an event added before the start', copyTo(-1), ['position -1: inserted']],
  [
    'an event added at a taken position',
    `ALTER TABLE events DROP CONSTRAINT events_pkey; ${copyTo(4)}`,
    ['position 4: inserted'],
  ],
  [
    'an event added in the middle',
    `UPDATE events SET position = -position WHERE position >= 15; UPDATE events SET position = 1 - position WHERE position < 0; ${copyTo(15)}`,
    ['positions 15-20: changed, inserted'],
  ],
  [
    'two events swapped',
    'UPDATE events SET position = -position WHERE position IN (2, 10); UPDATE events SET position = 12 + position WHERE position < 0',
    ['position 2: changed, inserted or reordered', 'position 10: changed, inserted or reordered'],
  ],
  [
    'a replaced node',
    "UPDATE events SET hashes = overlay(hashes PLACING sha256('x') FROM 33) WHERE position = 9",
    ['positions 8-11: rehashed'],
  ],
  ['an event blanked', blank(6), ['position 6: blanked without an erasure record']],
  [
    'a replaced checkpoint',
    "UPDATE log SET checkpoint = replace(checkpoint, E'\\n20\\n', E'\\n19\\n')",
    ['log: the stored checkpoint or key was replaced'],
  ],
])('%s is caught and located', async (_name, statements, lines) => {
  const log = await aLog();
  await log.server.close();
  await log.tamper(statements);
  const { code, stdout } = await log.verify();
  expect(code).toBe(1);
  for (const line of lines) expect(stdout).toContain(line);
});

test("blanking is not excused by another event's erasure record, or by a client's imitation of one", async () => {
  const log = await aLog();
  await log.erase({ objectId: ['v-1'] });
  await log.create(anEvent({ object: 'Tracks.Erasure', metadata: { positions: [8] } }));
  await log.tamper(
    `${blank(6)}; ${blank(8)}; UPDATE events SET erased_by = 20 WHERE position = 6; UPDATE events SET erased_by = 21 WHERE position = 8`,
  );
  expect((await log.verify()).stdout.match(/^position.*/gm)).toEqual(
    [6, 8].map((position) => `position ${position}: blanked without an erasure record`),
  );
});

async function rewrite(log) {
  await log.tamper("UPDATE events SET action = 'READ' WHERE position = 3");
  const frontier = { size: 0, hashes: [] };
  const updates = (await log.events({}, 'leaf')).map(
    ({ leaf }, position) =>
      `UPDATE events SET hashes = '\\x${appendLeaf(frontier, hashLeaf(leaf)).join('')}' WHERE position = ${position}`,
  );
  await log.tamper(updates.join(';'));
}

test.each([
  ['a history rewritten with all its hashes', rewrite, 'positions 0-19: rewritten'],
  [
    'a cut tail',
    (log) => log.tamper('DELETE FROM events WHERE position > 14'),
    'positions 15-19: removed from the end',
  ],
])(
  '%s, with the stored checkpoint rolled back, is caught by a saved one and by a running server',
  async (_name, tamper, line) => {
    const log = await aLog();
    await tamper(log);
    await log.forgetCheckpoint();
    expect((await log.verify()).code).toBe(0);
    expect(await log.verify('--checkpoint', log.saved)).toMatchObject({
      code: 1,
      stdout: expect.stringContaining(line),
    });
    await expect(log.ask('{ checkpoint { note } }')).rejects.toThrow('Refusing to sign');
  },
);

test('a server that starts on a rewritten log does not sign it', async () => {
  const log = await aLog();
  await rewrite(log);
  expect((await (await startTracks({ databaseUrl: log.databaseUrl })).request('/checkpoint')).status).toBe(
    503,
  );
});

test('an intact log passes while writes go on, with a checkpoint as Windows saves it', async () => {
  const log = await aLog();
  writeFileSync(log.saved, `\ufeff${log.note.replaceAll('\n', '\r\n')}`, 'utf16le');
  let result;
  log.verify('--checkpoint', log.saved, '--key', log.server.verifierKey).then((done) => {
    result = done;
  });
  while (!result) await log.create(anEvent());
  expect(result).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('The first 20 are exactly those of your checkpoint'),
  });
});

test('another log fails against the checkpoint; what cannot be checked exits with 2', async () => {
  const [log, other] = [await aLog(), await aLog()];
  expect((await other.verify('--checkpoint', log.saved)).code).toBe(1);
  writeFileSync(log.saved, log.note.replace('\n20\n', '\n19\n'));
  for (const args of [
    ['--checkpoint', log.saved],
    ['--checkpoint', 'missing'],
    ['--nonsense'],
    ['--secret', 'x'.repeat(32)],
  ])
    expect((await log.verify(...args)).code).toBe(2);
  expect(await runCli(['verify'])).toMatchObject({ code: 2, stderr: expect.stringContaining('No log') });
});
