// What one database gives for free, and shards do not.
import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { connect } from '../../src/database/connect.ts';
import { claimLog } from '../../src/integrity/identity.ts';
import { createBackgroundVerification } from '../../src/integrity/verify/background.ts';
import { shareDatabase } from '../../src/log/shared-database.ts';
import { startWriters } from '../faults/writers.js';
import { runCli } from '../support/cli.js';
import { nameOf } from '../support/databases.js';
import { rollUp } from '../support/rollups.js';
import { sql } from '../support/sql.js';
import { anEvent, createDatabase, SECRET, scratchFolder, startTracks } from '../support/tracks.js';
import { keepDoing, LONG, problemsOf, shardsOf, useCitus } from './cluster.js';

const citus = useCitus();

test('a commit lies on one shard, and commits lie on all', async () => {
  const tracks = await citus.tracks();
  const commits = [];
  for (let commit = 0; commit < 40; commit++) commits.push(await tracks.record(Array(7).fill(anEvent())));
  const shards = await shardsOf(tracks.databaseUrl);
  expect(shards).toHaveLength(6);
  for (const events of commits) {
    expect(
      shards.filter(({ positions }) => events.some(({ position }) => positions.includes(position))),
    ).toHaveLength(1);
  }
});

test('an id is stored once, whichever servers it is sent to', async () => {
  const one = await citus.tracks();
  const servers = [one, await startTracks({ databaseUrl: one.databaseUrl })];
  const events = Array.from({ length: 40 }, () => anEvent({ id: randomUUID() }));
  for (const event of events) await Promise.all(servers.map((server) => server.record([event])));
  // By itself and without repeats, a server stops looking ids up before it appends.
  for (const event of events.slice(0, 5)) {
    for (let commit = 0; commit < 6; commit++) await one.record([anEvent()]);
    await one.record([event]);
  }
  expect(await one.sql('SELECT id FROM events GROUP BY id HAVING count(*) > 1')).toEqual([]);
  expect((await one.post('/event', { ...events[0], author: 'another' })).status).toBe(409);
});

test('events are append-only against accidents, and verify finds a twin on another shard', async () => {
  const tracks = await citus.tracks();
  const [{ position }] = await tracks.record([anEvent()]);
  for (const statement of ["UPDATE events SET author = 'eve'", 'DELETE FROM events', 'TRUNCATE events']) {
    await expect(tracks.sql(statement)).rejects.toThrow('append-only');
  }
  await expect(
    tracks.sql('INSERT INTO events (position, id, hashes) SELECT position, id, hashes FROM events'),
  ).rejects.toThrow();
  expect(await problemsOf(tracks.databaseUrl)).toEqual([]);

  await tracks.unguarded(`CREATE TEMPORARY TABLE twin AS SELECT * FROM events WHERE position = ${position};
    UPDATE twin SET segment = -1; INSERT INTO events SELECT * FROM twin`);
  expect(await problemsOf(tracks.databaseUrl)).toContain(`INSERTED ${position}`);
});

test(
  'pages in log order and live tails skip nothing while two servers write',
  async () => {
    const one = await citus.tracks();
    const other = await startTracks({ databaseUrl: one.databaseUrl });
    const tail = await other.subscribe({}, -1, 'position');
    const stops = [one, other].map((server) => keepDoing(() => server.record([anEvent()])));
    const paged = [];
    const query = `query ($after: String) { events(orderBy: POSITION_ASC, first: 1000, after: $after) { edges { cursor node { position } } } }`;
    let after;
    async function readOn() {
      const { edges } = await one.ask(query, { after });
      paged.push(...edges.map(({ node }) => node.position));
      after = edges.at(-1)?.cursor ?? after;
    }
    for (let page = 0; page < 200; page++) await readOn();
    await Promise.all(stops.map((stop) => stop()));
    await readOn();
    const stored = await one.sql('SELECT position::int FROM events WHERE NOT system ORDER BY 1');
    expect(paged).toEqual(stored.map(({ position }) => position));
    for (const event of stored) expect((await tail.next()).data.eventAdded).toEqual(event);
    await tail.close();
  },
  LONG,
);

test(
  'backups, verifications and rollups are each of one moment, beside writes, erasures and changes of keys',
  async () => {
    const tracks = await citus.tracks({ backgroundVerify: false });
    const { databaseUrl } = tracks;
    const writers = startWriters([tracks.url], undefined, LONG);
    const stops = [
      keepDoing(async (round) => {
        for (let commit = 0; commit < 3; commit++)
          await tracks.record([anEvent({ author: `p${round}`, objectId: randomUUID() })]);
        await tracks.erase({ author: [`p${round}`] });
      }),
      keepDoing(() => tracks.server.createKey({ role: 'reader' })),
      keepDoing(() => rollUp(tracks)),
    ];
    const database = await connect(databaseUrl, undefined, 30_000);
    const { keys: sealKeys } = await claimLog(database, [SECRET]);
    const background = createBackgroundVerification(
      shareDatabase({ ...database, sealKeys }, 30_000),
      [SECRET],
      {
        firstSliceMs: LONG,
      },
    );
    for (let round = 0; round < 4; round++) {
      expect(await problemsOf(databaseUrl)).toEqual([]);
      await sql(databaseUrl, 'DELETE FROM verification');
      await background.runIfDue(new AbortController().signal);
      expect((await background.read()).last).toMatchObject({ listed: [] });
    }
    await database.close();
    const file = join(scratchFolder(), 'backup');
    expect(await runCli(['backup', file], { env: { DATABASE_URL: databaseUrl } })).toMatchObject({ code: 0 });
    for (const stop of stops) expect(await stop()).toBeGreaterThan(1);
    await writers.finishAndCheck(databaseUrl);

    for (const target of [await createDatabase(), await citus.distributed()]) {
      const env = { DATABASE_URL: target, TRACKS_SECRET: SECRET };
      expect(await runCli(['restore', file], { env })).toMatchObject({ code: 0, stderr: '' });
      expect(await problemsOf(target)).toEqual([]);
    }
  },
  LONG,
);

test('workers sum what they can, and a count that is still too large to gather is refused', async () => {
  const databaseUrl = await citus.distributed();
  await sql(
    databaseUrl,
    `ALTER DATABASE ${nameOf(databaseUrl)} SET citus.max_intermediate_result_size = '8kB'`,
  );
  const tracks = await startTracks({ databaseUrl });
  await tracks.record(Array.from({ length: 1000 }, (_, index) => anEvent({ author: `person ${index}` })));
  await rollUp(tracks);
  const inPartOfAMonth =
    '{ eventStats(filter: { from: "2025-03-02T00:00:00Z" }, groupBy: [OBJECT]) { count } }';
  expect(await tracks.ask(inPartOfAMonth)).toEqual([{ count: 1000 }]);
  await expect(tracks.ask('{ eventStats(groupBy: [AUTHOR, OBJECT]) { count } }')).rejects.toMatchObject({
    code: 'TOO_LARGE',
  });
});
