// Every row of the table in docs/verification.md, done in SQL by a superuser to a copy of one log.
import { randomBytes, randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { heldKeys } from '../../src/integrity/log-keys.ts';
import { hashLeaf } from '../../src/merkle/merkle.ts';
import { blank, forgerOf } from '../support/forgery.js';
import { rollUp } from '../support/rollups.js';
import { anEvent, createDatabase, openTracks, SECRET } from '../support/tracks.js';
import { problemsIn, verify } from '../support/verify.js';

/** 0-9 and 10-19 are two commits, and 3 has findings. 20 erases 1 and 2. 21-27 are settings, and 28 a last event. */
const log = {};

beforeAll(async () => {
  const tracks = await openTracks({ backgroundVerify: false });
  const note = async () => (await tracks.request('/checkpoint')).text();
  log.emptyNote = await note();
  const events = Array.from({ length: 20 }, (_, index) =>
    anEvent({ objectId: `v-${index}`, ...(index === 3 && { date: '2025-03-04T05:06:07' }) }),
  );
  await tracks.record(events.slice(0, 10));
  await tracks.record(events.slice(10));
  await tracks.sql('CREATE TABLE spare AS SELECT * FROM events');
  log.leaves = (await tracks.events({}, 'leaf')).map(({ leaf }) => leaf);
  await tracks.erase({ objectId: ['v-1', 'v-2'] });
  await tracks.server.createKey({ role: 'reader', name: 'kept' });
  const { id } = await tracks.server.createKey({ role: 'admin', name: 'ended' });
  await tracks.sql("CREATE TABLE spare_keys AS SELECT * FROM keys WHERE name = 'ended'");
  await tracks.ask(`mutation { revokeKey(id: "${id}") }`);
  await tracks.ask('mutation { createHold(input: { filter: { author: ["bo"] }, reason: "case 7" }) { id } }');
  await tracks.ask('mutation { setRetention(organization: "acme", days: 400) }');
  await tracks.ask(`mutation { createStream(input: {
    name: "siem", kind: WEBHOOK, url: "http://127.0.0.1:9/", filter: { author: ["nobody"] } }) { secret } }`);
  await tracks.ask('mutation { setObjectSchema(object: "Invoice", schema: { type: "object" }) }');
  await tracks.create(anEvent());
  await rollUp(tracks);
  log.saved = await note();
  log.key = tracks.server.verifierKey;
  log.name = new URL(tracks.databaseUrl).pathname.slice(1);
  await tracks.server.close();
});

const run = (statements) => (forger) => forger.tamper(statements);
const copyTo = (position) => `CREATE TEMP TABLE copy AS SELECT * FROM events WHERE position = 28;
  UPDATE copy SET position = ${position}, id = gen_random_uuid(); INSERT INTO events SELECT * FROM copy`;
const putBack = `DELETE FROM events WHERE position = 1; INSERT INTO events SELECT * FROM spare WHERE position = 1`;
const wrongKey = { key: randomBytes(32) };
const forgetCheckpoint = (forger) =>
  forger.tamper(`UPDATE log SET checkpoint = '${log.emptyNote}'; DELETE FROM rollup_progress`);

async function rewrite(forger) {
  await forger.tamper("UPDATE events SET action = 'READ' WHERE position = 13");
  await forger.rehash(13, hashLeaf(log.leaves[13].replace('UPDATE', 'READ')));
}

/** Its seal is of the right form for other findings, though its tag is not. */
const refit = run(`UPDATE events SET findings = NULL WHERE position = 3;
  UPDATE events SET seal = substr(seal, 1, 44) || '\\x0000' || substr(seal, length(seal) - 15) WHERE position = 9`);

function appendWithSecret(forger) {
  const [key] = heldKeys(log.key.split('+')[0], [log.key], [SECRET]);
  return forger.append({}, key);
}

/** For each row of the manual: ways to do it, and a problem that each must give. */
const WAYS = {
  'Changes an event, or its id': [
    [run("UPDATE events SET author = 'eve' WHERE position = 5"), 'CHANGED 5'],
    [run(`UPDATE events SET id = '${randomUUID()}' WHERE position = 5`), 'CHANGED 5'],
  ],
  'Removes events': [
    [run('DELETE FROM events WHERE position BETWEEN 5 AND 7'), 'REMOVED 5-7'],
    [run('DELETE FROM events WHERE position = 0'), 'REMOVED 0'],
  ],
  'Cuts off the end': [[run('DELETE FROM events WHERE position = 28'), 'CHECKPOINT 28']],
  'Inserts or reorders events': [
    [run(copyTo(-1)), 'INSERTED -1'],
    [run(copyTo(1e12)), 'CHANGED 1000000000000'],
    [run(`ALTER TABLE events DROP CONSTRAINT events_pkey; ${copyTo(4)}`), 'INSERTED 4'],
    [
      run(`UPDATE events SET position = -position WHERE position IN (4, 10);
        UPDATE events SET position = 14 + position WHERE position < 0`),
      'CHANGED 10',
    ],
  ],
  'Replaces a hash': [
    [
      run("UPDATE events SET hashes = overlay(hashes PLACING sha256('x') FROM 33) WHERE position = 9"),
      'REHASHED 8-11',
    ],
  ],
  'Rewrites events and all their hashes': [
    [rewrite, 'CHECKPOINT 0-28'],
    [(forger) => rewrite(forger).then(() => forgetCheckpoint(forger)), 'REWRITTEN 10-19'],
  ],
  'Replaces the stored checkpoint or key': [
    [run("UPDATE log SET checkpoint = replace(checkpoint, E'\\n29\\n', E'\\n28\\n')"), 'CHECKPOINT'],
    [run('DELETE FROM log'), 'CHECKPOINT'],
  ],
  'Blanks an event': [
    [run(blank([6])), 'BLANKED 6'],
    [run(blank([6], 20)), 'BLANKED 6'],
  ],
  'Puts back what was erased': [
    [run(putBack), 'RESTORED 1'],
    [run(`${putBack}; UPDATE events SET erased_by = 20 WHERE position = 1`), 'RESTORED 1'],
  ],
  "Changes an erased event's id": [
    [run(`UPDATE events SET id = '${randomUUID()}' WHERE position = 2`), 'ERASED_ID_CHANGED 20'],
  ],
  'Changes findings': [
    [run('UPDATE events SET findings = NULL WHERE position = 3'), 'FINDINGS_CHANGED 3'],
    [
      run(`UPDATE events SET findings = jsonb_set(findings, '{0,path}', '"x"') WHERE position = 3`),
      'FINDINGS_CHANGED 3',
    ],
    [
      run(
        'UPDATE events SET findings = (SELECT findings FROM events WHERE position = 3 LIMIT 1) WHERE position = 4',
      ),
      'FINDINGS_CHANGED 4',
    ],
  ],
  'Appends an event, with no seal or a copied one': [
    [(forger) => forger.append(), 'UNACCOUNTED 29'],
    [
      async (forger) => {
        await forger.append();
        await forger.tamper(
          'UPDATE events SET seal = (SELECT seal FROM events WHERE position = 28 LIMIT 1) WHERE position = 29',
        );
      },
      'UNACCOUNTED 29',
    ],
  ],
  'Blanks events, and forges the record of their erasure': [
    [(forger) => forger.erase([5, 6]), 'FORGED_ERASURE 5-6'],
  ],
  'Strips the seals': [
    [run('UPDATE events SET seal = NULL; UPDATE log SET oldest_key = NULL'), 'UNACCOUNTED 0-28'],
    [run('ALTER TABLE events DROP seal'), 'UNACCOUNTED 0-28'],
  ],
  'Adds, changes, removes or puts back a key, hold, retention rule, stream, alert or schema': [
    "UPDATE keys SET role = 'ADMIN' WHERE name = 'kept'",
    "UPDATE keys SET revoked_at = now() WHERE name = 'kept'",
    "DELETE FROM keys WHERE name = 'kept'",
    "UPDATE spare_keys SET id = 'planted'; INSERT INTO keys SELECT * FROM spare_keys",
    "DELETE FROM keys WHERE name = 'ended'; INSERT INTO keys SELECT * FROM spare_keys",
    'DELETE FROM holds',
    `UPDATE holds SET filter = '{"author":["cy"]}'`,
    'UPDATE retention_rules SET days = 1',
    "INSERT INTO retention_rules VALUES ('globex', 1)",
    "UPDATE streams SET url = 'http://127.0.0.1:8/'",
    'UPDATE followers SET paused = true',
    'DELETE FROM streams',
    "INSERT INTO alerts SELECT id, name, 1, 1, '{}', filter, NULL, NULL, NULL, created_at FROM streams",
    "UPDATE object_schemas SET schema = '{}'",
  ].map((statements) => [run(statements), 'SETTING']),
  'Changes the rollups that statistics read': [
    [run("DELETE FROM rollups WHERE rollup = 'author'"), 'ROLLUP'],
  ],
  'Appends or erases under a made-up seal of the right form': [
    [(forger) => forger.append({}, wrongKey), 'UNACCOUNTED 29'],
    [(forger) => forger.erase([5], wrongKey), 'FORGED_ERASURE 5'],
  ],
  'Changes findings, and their seal to fit': [[refit, 'UNACCOUNTED 0-9']],
  'Cuts off whole commits and puts back an older checkpoint, or restores a backup': [
    [
      (forger) =>
        forger.tamper('DELETE FROM events WHERE position = 28').then(() => forgetCheckpoint(forger)),
      'CHECKPOINT 28',
    ],
  ],
  'Has the secret, and appends': [[appendWithSecret]],
  "Changes rejections, sessions, a key's last use, or how far a stream, an alert or retention has come": [
    [
      run(
        'UPDATE followers SET position = 28, halted = true; UPDATE keys SET last_used_at = now(); DELETE FROM rejections',
      ),
    ],
  ],
};

const MANUAL = readFileSync('docs/verification.md', 'utf8')
  .split('| Someone with the database who | Is caught |\n| --- | --- |\n')[1]
  .split('\n\n')[0]
  .split('\n')
  .map((line) =>
    line
      .split('|')
      .slice(1, 3)
      .map((cell) => cell.trim()),
  );

/** Whether it is caught with the verifier key alone, with the secret too, and with a saved checkpoint too. */
const STATED = {
  Always: [true, true, true],
  'With the secret': [false, true, true],
  'By a saved checkpoint or a witness': [false, false, true],
  Never: [false, false, false],
};

async function reportsOn(url) {
  const trusted = [{}, { secrets: [SECRET] }, { secrets: [SECRET], checkpoint: log.saved }];
  return Promise.all(trusted.map((more) => verify(url, { verifierKey: log.key, ...more })));
}

test('the manual names these ways, and the untouched log is intact', async () => {
  expect(MANUAL.map(([way]) => way)).toEqual(Object.keys(WAYS));
  for (const report of await reportsOn(await createDatabase(undefined, log.name))) {
    expect(report).toMatchObject({ problems: [], intact: true, size: 29, erased: 2 });
  }
});

test.each(MANUAL)('someone who: %s. Is caught: %s', async (way, stated) => {
  for (const [tamper, problem] of WAYS[way]) {
    const url = await createDatabase(undefined, log.name);
    await tamper(forgerOf(url));
    const reports = await reportsOn(url);
    expect(reports.map(({ intact }) => !intact)).toEqual(STATED[stated]);
    for (const report of reports.filter(({ intact }) => !intact))
      expect(problemsIn(report)).toContain(problem);
  }
});
