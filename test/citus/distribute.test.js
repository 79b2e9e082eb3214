import { expect, test } from 'vitest';
import { distribute as convert } from '../../src/database/citus/distribute.ts';
import { migrate } from '../../src/database/migrate.ts';
import { startWriters } from '../faults/writers.js';
import { nameOf, urlsOf } from '../support/databases.js';
import { migrationsWith } from '../support/migrations.js';
import { RELEASED, releasedText } from '../support/release.js';
import { sql } from '../support/sql.js';
import { anEvent, startTracks } from '../support/tracks.js';
import { problemsIn, verify } from '../support/verify.js';
import { distribute, keepDoing, LONG, problemsOf, shardsOf, useCitus } from './cluster.js';

const citus = useCitus();
const tablesIn = (url) =>
  sql(url, "SELECT tablename FROM pg_tables WHERE schemaname !~ '^(pg_|information|columnar)'");

test('it says what it will do first, and a dry run does nothing', async () => {
  const url = await citus.database();
  const planned = await distribute(url, '--dry-run');
  const addresses = citus.workers.map(({ port }) => `127.0.0.1:${port}`);
  expect(planned.stdout).toContain(`over 2 workers: ${addresses.join(', ')}.`);
  expect(planned.stdout).toContain('Copy 0 events into 8 shards');
  expect(planned.stdout).not.toContain(citus.password);
  expect(await tablesIn(url)).toEqual([]);

  const done = await distribute(url);
  expect(done.stdout).toContain(planned.stdout.replace('Nothing was changed.\n', ''));
  const tracks = await startTracks({ databaseUrl: url });
  for (let commit = 0; commit < 30; commit++) await tracks.record([anEvent()]);
  const again = await distribute(url);
  expect(again).toMatchObject({ code: 0, stdout: expect.stringContaining('distributed already') });
  const shards = await shardsOf(url);
  for (const { port } of citus.workers) {
    const held = shards.filter((shard) => shard.port === port).flatMap(({ positions }) => positions);
    expect(held.length).toBeGreaterThan(0);
    expect(again.stdout).toMatch(new RegExp(`:${port} +4 +${held.length} `));
  }
});

test('it refuses what would not work, and names the remedy', async () => {
  const refusal = async (...args) => (await distribute(...args)).stderr;
  expect(await refusal(await citus.database(citus.nodes.slice(0, 1)))).toContain('has no worker');
  const url = await citus.database();
  expect(await refusal(urlsOf(url, citus.nodes)[1])).toContain('names a Citus worker');
  expect(await refusal(url, '--shards', '1')).toContain('at least 2');
  await migrate(url);
  await sql(url, 'CREATE VIEW recent AS SELECT id FROM events');
  expect(await refusal(url)).toMatch(/First drop the .*view recent/);
  await sql(url, 'DROP VIEW recent');
  await sql(url, 'CREATE UNIQUE INDEX one_salt ON events (salt)');
  expect(await refusal(url, '--dry-run')).toContain('First drop the index one_salt');
  await citus.workers[1].kill();
  const whileDown = await refusal(url).finally(citus.workers[1].start);
  expect(whileDown).toContain(`127.0.0.1:${citus.workers[1].port} must be up`);
});

test(
  'a log is converted while it is written to and erased from, and its servers go on',
  async () => {
    const databaseUrl = await citus.database();
    const [one, other] = [await startTracks({ databaseUrl }), await startTracks({ databaseUrl })];
    for (let batch = 0; batch < 12; batch++) {
      await one.record(
        Array.from({ length: 1000 }, (_, index) =>
          anEvent({ objectId: `${batch}-${index}`, author: `p${index}` }),
        ),
      );
    }
    const checkpoint = await (await one.request('/checkpoint')).text();
    const writers = startWriters([one.url, other.url], undefined, LONG);
    const stopErasing = keepDoing((round) => other.erase({ author: [`p${round}`] }));
    await writers.progress();
    expect(await distribute(databaseUrl)).toMatchObject({ code: 0, stderr: '' });
    const erasures = await stopErasing();
    await writers.progress();
    await writers.finishAndCheck(databaseUrl);

    expect(await verify(databaseUrl, { checkpoint })).toMatchObject({ intact: true, erased: 12 * erasures });
    expect(await tablesIn(databaseUrl)).toEqual(expect.not.arrayContaining([{ tablename: 'changed' }]));
    expect(new Set((await shardsOf(databaseUrl)).map(({ port }) => port)).size).toBe(2);
  },
  LONG,
);

test('an interrupted run goes on, with what was erased in between', async () => {
  const tracks = await startTracks({ databaseUrl: await citus.database() });
  await tracks.record([anEvent({ author: 'gone' }), anEvent()]);
  const stop = new AbortController();
  const report = ({ activity }) => activity.startsWith('building index events_of') && stop.abort();
  await expect(convert(tracks.databaseUrl, { shards: 3, report, signal: stop.signal })).rejects.toThrow(
    'Run it again to go on',
  );
  await tracks.erase({ author: ['gone'] });
  expect((await distribute(tracks.databaseUrl, '--shards', '4')).stderr).toContain('began with 3 shards');
  expect((await distribute(tracks.databaseUrl)).stdout).toMatch(/go on spreading.*is distributed/s);
  expect(await tracks.events({}, 'author')).toEqual([{ author: 'ana@example.com' }]);
  expect(await problemsOf(tracks.databaseUrl)).toEqual([]);
});

test("the release's log is upgraded and converted, and keeps its indexes and what the planner may quote", async () => {
  const url = await citus.database();
  await sql(url, releasedText('dump.sql'));
  const shape = async () =>
    sql(
      url,
      `SELECT indexname::text AS part FROM pg_indexes WHERE tablename = 'events' AND indexname !~ '_id(_key)?$'
       UNION SELECT attrelid::regclass || '.' || attname FROM pg_attribute
         WHERE attstattarget = 0 AND attnum > 0 AND attrelid::regclass::text ~ '^events'
       UNION SELECT stxname FROM pg_statistic_ext UNION SELECT unnest(reloptions) FROM pg_class WHERE relname = 'events'
       ORDER BY 1`,
    );
  await migrate(url);
  const before = await shape();
  expect((await distribute(url)).code).toBe(0);
  expect(await shape()).toEqual(before);
  expect(before).toContainEqual({ part: 'events.seal' });
  expect(problemsIn(await verify(url, { secrets: [RELEASED.secret] }))).toEqual([]);
});

test('an owner who is no superuser converts a log in its own schema, and readers keep their rights', async () => {
  const url = await citus.database();
  const createRole = (where, role) => sql(where, `CREATE ROLE ${role} LOGIN PASSWORD '${citus.password}'`);
  await createRole(url, 'owner');
  // Like roles from before Citus was installed, these are unknown to the workers.
  const readers = ['auditor', 'analyst'];
  for (const role of readers) await createRole(citus.url, role);
  const as = (username) => Object.assign(new URL(url), { username }).href;
  await sql(url, `GRANT CREATE ON DATABASE ${nameOf(url)} TO owner`);
  await sql(url, 'CREATE EXTENSION pg_trgm');
  await sql(url, 'CREATE SCHEMA owner AUTHORIZATION owner');
  await sql(citus.url, 'ALTER ROLE auditor SET search_path = owner');
  const tracks = await startTracks({ databaseUrl: as('owner') });
  await tracks.record([anEvent({ author: 'gone' }), anEvent()]);
  await sql(as('owner'), 'GRANT USAGE ON SCHEMA owner TO PUBLIC');
  await sql(as('owner'), 'GRANT SELECT ON ALL TABLES IN SCHEMA owner TO auditor');
  await sql(as('owner'), 'GRANT SELECT (action) ON events TO analyst');

  expect((await distribute(as('auditor'))).stderr).toContain('Connect as owner');
  const [grant] = /GRANT .* TO owner/.exec((await distribute(as('owner'))).stderr);
  await sql(url, grant);
  expect((await distribute(as('owner'), '--dry-run')).stderr).toMatch(/role analyst .* lacks it/);
  for (const worker of citus.workers) for (const role of readers) await createRole(worker.url, role);
  expect(await distribute(as('owner'))).toMatchObject({ code: 0, stderr: '' });
  expect(await tracks.erase({ search: 'gone' })).toBe(1);
  expect(await tracks.events({ search: 'metadata.group:pay*' }, 'author')).toHaveLength(1);
  expect(await problemsOf(as('auditor'))).toEqual([]);
  expect(await sql(as('analyst'), 'SELECT action FROM owner.events')).toContainEqual({ action: 'UPDATE' });
  await expect(sql(as('analyst'), 'SELECT author FROM owner.events')).rejects.toThrow('permission denied');
});

test('a later migration can add a column, fill it and index it', async () => {
  const tracks = await citus.tracks();
  for (let commit = 0; commit < 5; commit++) await tracks.record([anEvent()]);
  const folder = migrationsWith({
    '9000_kinds': `-- compatible: a test.
DO $$ BEGIN ALTER TABLE events ADD COLUMN kind text; END $$;
DO $$ BEGIN ALTER TABLE events ALTER kind SET DEFAULT 'new'; END $$;

-- long: backfill
UPDATE events SET kind = 'old' WHERE kind IS NULL AND position IN (SELECT position FROM events WHERE kind IS NULL LIMIT 2);

-- long: index
CREATE INDEX CONCURRENTLY events_of_kind ON events (kind);`,
  });
  await migrate(tracks.databaseUrl, { folder });
  await tracks.record([anEvent()]);
  const kinds = await tracks.sql(
    'SELECT kind, count(*)::int FROM events WHERE NOT system GROUP BY 1 ORDER BY 1',
  );
  expect(kinds).toEqual([
    { kind: 'new', count: 1 },
    { kind: 'old', count: 5 },
  ]);
});
