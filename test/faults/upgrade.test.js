import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { describe, expect, onTestFinished, test } from 'vitest';
import { migrate } from '../../src/database/migrate.ts';
import { appendLeaf, hashLeaf } from '../../src/merkle/merkle.ts';
import { runCli, startCliServer, startProgram } from '../support/cli.js';
import { migrationsWith } from '../support/migrations.js';
import { RELEASED, restoreRelease } from '../support/release.js';
import { sql } from '../support/sql.js';
import { anEvent, createDatabase } from '../support/tracks.js';
import { startPgBouncer } from './pgbouncer.js';

const PATIENT = { timeout: 30_000, interval: 20 };
const NEW_INDEX = `SELECT indexrelid::int AS oid, indisvalid AS valid FROM pg_index
  WHERE indexrelid = to_regclass('events_to_expire')`;
const BUILDER = `SELECT pid FROM pg_stat_progress_create_index
  WHERE datname = current_database() AND phase = 'waiting for old snapshots'`;

async function openClient(url) {
  const client = new pg.Client(url);
  client.on('error', () => {});
  await client.connect();
  onTestFinished(() => client.end());
  return client;
}

/** Returns the function that ends the transaction. */
async function hold(url, statement) {
  const client = await openClient(url);
  await client.query(`BEGIN ISOLATION LEVEL REPEATABLE READ; ${statement}`);
  return () => client.query('COMMIT');
}

/** A snapshot keeps a concurrent build in its last phase, with the index still invalid. */
const holdBuilds = (url) => hold(url, 'SELECT 1');
const whenBuilding = (url) => expect.poll(() => sql(url, BUILDER), PATIENT).toHaveLength(1);

async function applied(url) {
  const rows = await sql(url, 'SELECT migration_name FROM _prisma_migrations WHERE finished_at IS NOT NULL');
  return rows.map((row) => row.migration_name).sort();
}

function startMigrator(url) {
  const module = new URL('../../dist/database/migrate.js', import.meta.url);
  const script = `await (await import('${module}')).migrate(process.env.DATABASE_URL)`;
  const run = startProgram(process.execPath, ['--input-type=module', '-e', script], {
    env: { DATABASE_URL: url },
  });
  onTestFinished(() => run.signal('SIGKILL'));
  return run;
}

function watch(url, options) {
  const seen = [];
  const done = migrate(url, { ...options, onProgress: (progress) => seen.push(progress) });
  const activities = () => seen.map(({ activity }) => activity).join('\n');
  return { seen, done, until: (text) => expect.poll(activities, PATIENT).toContain(text) };
}

/** Appends with the first release's statements. Its rows have a sound tree, but no content. */
async function startReleasedWriter(url) {
  const client = await openClient(url);
  const { rows } = await client.query("SELECT encode(hashes, 'hex') AS hashes FROM events ORDER BY position");
  const frontier = { size: 0, hashes: [] };
  for (const { hashes } of rows) appendLeaf(frontier, hashes.slice(0, 64));
  const writer = { count: 0, longestMs: 0, start: rows.length };
  let deadline = Date.now() + 50_000;

  async function append(locksFirst) {
    const [position, lastHash, id] = [frontier.size, frontier.hashes.at(-1), randomUUID()];
    const hashes = `\\x${appendLeaf(frontier, hashLeaf(id)).join('')}`;
    const row = { position, id, hashes, system: false, receivedAt: new Date() };
    if (locksFirst) await client.query('BEGIN; SELECT lock_log()::text');
    const result = await client.query({
      name: 'append',
      text: "SELECT append_events($1::bigint, decode($2, 'hex'), $3::jsonb) AS appended",
      values: [position, lastHash, JSON.stringify([row])],
    });
    if (locksFirst) await client.query('COMMIT');
    expect(result.rows).toEqual([{ appended: true }]);
  }
  async function write() {
    for (; Date.now() < deadline; writer.count++) {
      const started = performance.now();
      await append(writer.count % 2 === 1);
      writer.longestMs = Math.max(writer.longestMs, performance.now() - started);
    }
  }
  const writing = write();
  return Object.assign(writer, {
    async progress() {
      const before = writer.count;
      await Promise.race([writing, expect.poll(() => writer.count, PATIENT).toBeGreaterThan(before + 50)]);
    },
    stop() {
      deadline = 0;
      return writing;
    },
  });
}

test("the release's writes go on behind a long reader, through a backfill and a build", async () => {
  const url = await restoreRelease();
  const folder = migrationsWith({
    '9000_marks': `ALTER TABLE events ADD COLUMN mark int;
      ALTER TABLE events ALTER mark SET DEFAULT 1;
      -- long: backfill
      UPDATE events SET mark = 1
        WHERE position IN (SELECT position FROM events WHERE mark IS NULL LIMIT 20); -- a batch
      -- long: index
      CREATE INDEX CONCURRENTLY events_by_mark ON events (mark);`,
  });
  const writer = await startReleasedWriter(url);
  const release = await holdBuilds(url);
  const first = watch(url);
  await first.until('waiting for old snapshots');
  await writer.progress();
  await release();
  await first.done;

  const finishReading = await hold(url, 'SELECT count(*) FROM events');
  const second = watch(url, { folder });
  await second.until('waiting for a lock');
  await sleep(2500);
  await writer.progress();
  await finishReading();
  await second.done;
  await writer.progress();
  await writer.stop();

  expect(writer.longestMs).toBeLessThan(2000);
  const batches = second.seen.filter(({ activity }) => activity === 'backfill');
  expect(batches[1]).toMatchObject({ migration: '9000_marks', step: 2, steps: 3, done: 40 });
  const size = writer.start + writer.count;
  expect(await sql(url, 'SELECT count(mark)::int AS marked, max(position)::int AS last FROM events')).toEqual(
    [{ marked: size, last: size - 1 }],
  );
});

describe.each([
  ['directly', (url) => url],
  ['behind PgBouncer', startPgBouncer],
])('%s', (_, route) => {
  test('migrators take turns through a build, and leave no setting behind', async () => {
    const direct = await restoreRelease();
    const url = await route(direct);
    const release = await holdBuilds(direct);
    const first = watch(url);
    await whenBuilding(direct);
    const others = [watch(url), watch(url)];
    await Promise.all(others.map((other) => other.until('another server')));
    await release();
    await Promise.all([first, ...others].map(({ done }) => done));
    expect(others.flatMap(({ seen }) => seen.filter(({ migration }) => migration))).toEqual([]);
    expect(await sql(direct, NEW_INDEX)).toMatchObject([{ valid: true }]);
    expect(
      await sql(url, "SELECT name FROM pg_settings WHERE source = 'session' AND name ~ 'timeout|path'"),
    ).toEqual([]);
  });

  test('the turn of a killed migrator passes on, and the build that outlived it is kept', async () => {
    const direct = await restoreRelease();
    const url = await route(direct);
    const release = await holdBuilds(direct);
    const killed = startMigrator(url);
    await whenBuilding(direct);
    const [{ oid }] = await sql(direct, NEW_INDEX);
    await killed.signal('SIGKILL');
    const next = watch(url);
    await next.until('waiting for old snapshots');
    await release();
    await next.done;
    expect(await sql(direct, NEW_INDEX)).toEqual([{ oid, valid: true }]);
  });
});

test('the turn of a frozen migrator passes on', async () => {
  const url = await restoreRelease();
  const release = await holdBuilds(url);
  const frozen = startMigrator(url);
  await whenBuilding(url);
  frozen.signal('SIGSTOP');
  await release();
  await migrate(url);
  const history = await sql(url, 'SELECT * FROM _prisma_migrations ORDER BY id');
  expect((await frozen.signal('SIGCONT')).code).toBe(1);
  expect(await sql(url, 'SELECT * FROM _prisma_migrations ORDER BY id')).toEqual(history);
});

test('an invalid index is dropped and built again', async () => {
  const url = await restoreRelease();
  const release = await holdBuilds(url);
  const failure = migrate(url).catch((error) => error.message);
  await whenBuilding(url);
  await sql(url, `SELECT pg_terminate_backend(pid) FROM (${BUILDER}) AS builder`);
  expect(await failure).toContain('0004_retention_index stopped at step 1 of 2');
  expect(await sql(url, NEW_INDEX)).toMatchObject([{ valid: false }]);
  await release();
  await migrate(url);
  expect(await sql(url, NEW_INDEX)).toMatchObject([{ valid: true }]);
  expect(await sql(url, "SELECT FROM pg_class WHERE relname = 'events_by_age'")).toEqual([]);
});

test('finished steps and batches are not repeated, and a begun migration binds older servers', async () => {
  const url = await createDatabase();
  const script = `CREATE TABLE counts AS SELECT n, 0 AS visits, 7 - n AS divisor FROM generate_series(1, 10) n;
    -- long: backfill
    UPDATE counts SET visits = visits + 1 + 0 / divisor
      WHERE n IN (SELECT n FROM counts WHERE visits = 0 ORDER BY n LIMIT 3);
    UPDATE counts SET visits = visits * 10;`;
  const folder = migrationsWith({ '9000_counts': script });
  await expect(migrate(url, { folder })).rejects.toThrow('step 2 of 3: division by zero');
  await expect(migrate(url)).rejects.toThrow('has migration 9000_counts');
  const edited = migrationsWith({ '9000_counts': `${script}\n` });
  await expect(migrate(url, { folder: edited })).rejects.toThrow('begun from a different file');

  await sql(url, 'UPDATE counts SET divisor = 1');
  const resumed = watch(url, { folder });
  await resumed.done;
  expect(resumed.seen.flatMap(({ done }) => done ?? [])).toEqual([3, 4]);
  expect(await sql(url, 'SELECT DISTINCT visits FROM counts')).toEqual([{ visits: 10 }]);
});

test("the database's own timeouts do not cut a step short", async () => {
  const url = await createDatabase();
  await migrate(url);
  const database = new URL(url).pathname.slice(1);
  await sql(url, `ALTER DATABASE ${database} SET statement_timeout = 400`);
  const folder = migrationsWith({
    '9000_slow': `CREATE TABLE slow AS SELECT 1 AS n FROM pg_sleep(0.6);
      CREATE FUNCTION slowly(int) RETURNS int IMMUTABLE LANGUAGE sql AS 'SELECT 1 FROM pg_sleep(0.6)';
      -- long: index
      CREATE INDEX CONCURRENTLY slow_index ON slow (slowly(n));`,
  });
  await migrate(url, { folder });
  expect(await applied(url)).toContain('9000_slow');
});

test('a server takes writes during a long upgrade, logs it, and stops it at a signal', async () => {
  const url = await restoreRelease();
  await holdBuilds(url);
  const env = { DATABASE_URL: url, TRACKS_SECRET: RELEASED.secret, TRACKS_PORT: '0' };
  const server = await startCliServer('local', { env });
  await expect
    .poll(() => server.stdout, PATIENT)
    .toContain('(0004_retention_index, step 1 of 2): index events_to_expire, waiting for old snapshots');
  expect((await server.post('/event', anEvent())).status).toBe(201);
  expect((await server.signal('SIGTERM')).code).toBe(0);
});

test('a key can be revoked before any server has upgraded the database', async () => {
  const env = { DATABASE_URL: await restoreRelease() };
  expect(await runCli(['key', 'revoke', RELEASED.keys.writer.id], { env })).toMatchObject({ code: 0 });
  expect((await runCli(['verify'], { env })).code).toBe(0);
});

test('commands that only inspect work before an upgrade, and start none', async () => {
  const url = await restoreRelease();
  const env = { DATABASE_URL: url, TRACKS_SECRET: RELEASED.secret };
  expect((await runCli(['verify'], { env })).code).toBe(0);
  expect((await runCli(['key', 'list'], { env })).stdout).toContain('admin');
  expect(await applied(url)).toEqual(['0001_initial']);
});

test('`only` applies the migrations that it names', async () => {
  const url = await createDatabase();
  await expect(migrate(url, { only: ['0002'] })).rejects.toThrow('has no migration 0002;');
  await migrate(url, { only: ['0001_initial', '0002_rejection_owners'] });
  expect(await applied(url)).toEqual(['0001_initial', '0002_rejection_owners']);
});

test.each([
  ['-- long: vacuum\nVACUUM;', 'Use "-- long: index"'],
  ['-- long: index\nCREATE INDEX plain ON keys (name);', 'must be followed by'],
  ['-- long: backfill\nDELETE FROM keys', 'semicolon'],
])('a wrong mark is refused: %j', async (script, message) => {
  const folder = migrationsWith({ '9000_wrong': script });
  await expect(migrate(await createDatabase(), { folder })).rejects.toThrow(message);
});

test('a role whose search_path is audit is told what is missing, then gets its tables there', async () => {
  const admin = await createDatabase();
  const role = `role_${randomUUID().replaceAll('-', '')}`;
  await sql(admin, `CREATE ROLE ${role} LOGIN PASSWORD 'test'; ALTER ROLE ${role} SET search_path = audit`);
  const url = Object.assign(new URL(admin), { username: role, password: 'test' }).href;
  const folder = migrationsWith({
    '9000_names': '-- long: index\nCREATE INDEX CONCURRENTLY names ON keys USING gin (name gin_trgm_ops);',
  });

  await expect(migrate(url)).rejects.toThrow('search_path of DATABASE_URL (audit) names no schema');
  await sql(admin, `CREATE SCHEMA audit AUTHORIZATION ${role}`);
  await expect(migrate(url)).rejects.toThrow('Cannot create the pg_trgm extension: permission denied');
  await sql(admin, 'CREATE SCHEMA "Add-ons"; CREATE EXTENSION pg_trgm SCHEMA "Add-ons"');
  await expect(migrate(url)).rejects.toThrow('GRANT USAGE ON SCHEMA "Add-ons"');
  await sql(admin, `GRANT USAGE ON SCHEMA "Add-ons" TO ${role}`);
  await migrate(url, { folder });
  expect(await sql(admin, 'SELECT DISTINCT schemaname FROM pg_tables WHERE tableowner = $1', [role])).toEqual(
    [{ schemaname: 'audit' }],
  );
});
