import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { readBackupFile } from '../../src/backup/read-file.ts';
import { writeBackupFile } from '../../src/backup/write-file.ts';
import { migrate } from '../../src/database/migrate.ts';
import { runCli } from '../support/cli.js';
import { RELEASED, releasedPath, restoreRelease, startOnRelease } from '../support/release.js';
import { sql } from '../support/sql.js';
import { anEvent, createDatabase, SECRET, scratchFolder, startTracks } from '../support/tracks.js';

const on = (url, env) => ({ env: { DATABASE_URL: url, ...env } });
const tablesOf = (url) => sql(url, "SELECT tablename FROM pg_tables WHERE schemaname = 'public'");

async function succeed(args, options) {
  const { code, stdout, stderr } = await runCli(args, options);
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  return stdout;
}

async function refuse(args, options, message) {
  const { code, stderr } = await runCli(args, options);
  expect(stderr).toMatch(message);
  expect(code).toBe(2);
}

async function backUp(options) {
  const file = join(scratchFolder(), 'tracks.backup');
  await succeed(['backup', file], options);
  return file;
}

async function migrated(script = '') {
  const url = await createDatabase();
  await migrate(url);
  await sql(url, script);
  return url;
}

/** A file with a right checksum, whatever `change` does to its parts. */
async function rewritten(file, change) {
  const parts = [];
  for await (const part of readBackupFile(file, () => {})) parts.push(change(part));
  await writeBackupFile(`${file}.changed`, parts);
  return `${file}.changed`;
}

const rowsOf = (url, table) =>
  sql(
    `${url}${url.includes('?') ? '&' : '?'}options=-cIntervalStyle%3Dpostgres%20-cextra_float_digits%3D3`,
    `SELECT md5(t::text) FROM ${table} t ORDER BY 1`,
  );

test('a backup taken under writes is one snapshot, and its restored log goes on', async () => {
  const tracks = await startTracks({ mode: 'serve' });
  await tracks.record([anEvent()]);
  const checkpoint = join(scratchFolder(), 'checkpoint.txt');
  writeFileSync(checkpoint, await (await tracks.request('/checkpoint')).text());
  let isWriting = true;
  async function write() {
    while (isWriting) {
      await tracks.record([anEvent()]);
      // Its own event and its row are committed together.
      await tracks.withKey({ role: 'reader' });
    }
  }
  const writing = write();
  const file = await backUp({ env: tracks.env }).finally(() => {
    isWriting = false;
  });
  await writing;
  expect(gunzipSync(readFileSync(file)).toString()).not.toContain(SECRET);

  const databaseUrl = await createDatabase();
  await succeed(['restore', file], on(databaseUrl, { TRACKS_SECRET: SECRET }));
  await succeed(['verify', '--checkpoint', checkpoint], on(databaseUrl));
  const unrecordedKeys = `SELECT id FROM keys
    WHERE NOT EXISTS (SELECT FROM events WHERE system AND object_id = keys.id)`;
  expect(await sql(databaseUrl, unrecordedKeys)).toEqual([]);
  const [{ size }] = await sql(databaseUrl, 'SELECT count(*)::int AS size FROM events');
  expect((await tracks.sql('SELECT FROM events')).length).toBeGreaterThan(size);
  const restored = await startTracks({ databaseUrl });
  expect((await restored.create(anEvent())).position).toBeGreaterThanOrEqual(size);
});

test('later tables, columns and sequences are kept exactly, whatever the sessions are set to', async () => {
  const later = `
    ALTER TABLE keys ADD COLUMN note text;
    CREATE TABLE "z Parent" (id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY);
    CREATE TABLE child (parent bigint REFERENCES "z Parent", at timestamptz, doc jsonb, raw bytea, words text[],
      ratio float8, span interval, "a ""b""" text, twice bigint GENERATED ALWAYS AS (parent * 2) STORED);
    CREATE FUNCTION stamp() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN NEW.parent = NEW.parent + 1; RETURN NEW; END';
    CREATE TRIGGER stamp BEFORE INSERT ON child FOR EACH ROW EXECUTE FUNCTION stamp()`;
  const [source, target] = [await migrated(later), await migrated(later)];
  await sql(
    source,
    String.raw`
    INSERT INTO keys (id, role, digest, created_at, note) VALUES ('k', 'ADMIN', '', now(), 'kept');
    INSERT INTO "z Parent" SELECT FROM generate_series(1, 3);
    INSERT INTO child VALUES
      (1, '2025-03-04 05:06:07.123456Z', '[12345678901234567890.10, 1e-30]', '\x00ff0a', '{a,NULL,"NULL"}',
       0.30000000000000004, '-1 day -2 hours', E'\n\r\\ \u2028 😀'),
      (1, 'infinity', 'null', '', '{}', 'NaN', NULL, ''),
      (1, NULL, NULL, NULL, NULL, NULL, NULL, 'null');
    ALTER DATABASE ${new URL(source).pathname.slice(1)} SET extra_float_digits = -3;
    ALTER DATABASE ${new URL(source).pathname.slice(1)} SET intervalstyle = sql_standard`,
  );
  await succeed(['restore', await backUp(on(source))], on(target));
  for (const table of ['keys', 'child', '"z Parent"']) {
    expect(await rowsOf(target, table)).toEqual(await rowsOf(source, table));
  }
  expect(await sql(target, 'INSERT INTO "z Parent" DEFAULT VALUES RETURNING id')).toEqual([{ id: '4' }]);
  expect(await sql(target, 'INSERT INTO child VALUES (1) RETURNING parent')).toEqual([{ parent: '2' }]);
});

test('a row of 10 MB and 1,000 of 256 KiB pass through a heap of 128 MB', async () => {
  const table = 'CREATE TABLE bulky (id int PRIMARY KEY, doc jsonb, body text)';
  const [source, target] = [await migrated(table), await migrated(table)];
  await sql(
    source,
    `INSERT INTO bulky SELECT n, to_jsonb(repeat('x', 262144)) FROM generate_series(1, 1000) n;
     INSERT INTO bulky VALUES (0, NULL, repeat('y', 10000000))`,
  );
  const small = { NODE_OPTIONS: '--max-old-space-size=128' };
  await succeed(['restore', await backUp(on(source, small))], on(target, small));
  const total = 'SELECT sum(octet_length(doc::text)) AS docs, sum(octet_length(body)) AS bodies FROM bulky';
  expect(await sql(target, total)).toEqual([{ docs: '262146000', bodies: '10000000' }]);
}, 180_000);

test("the first release's database is backed up as it is, and restores with its keys and proofs", async () => {
  const source = await restoreRelease();
  const file = await backUp(on(source));
  expect(await sql(source, 'SELECT FROM _prisma_migrations')).toHaveLength(1);
  const databaseUrl = await createDatabase();
  expect(await succeed(['restore', file], on(databaseUrl))).toMatch(/none was checked.*TRACKS_SECRET/);
  await succeed(['verify', '--checkpoint', releasedPath('checkpoint.txt')], on(databaseUrl));
  const tracks = await startOnRelease({ databaseUrl });
  expect(await tracks.rejections()).not.toEqual([]);
});

test('a data folder takes a backup only with the right secret', async () => {
  const file = await backUp(on(await restoreRelease()));
  const cwd = scratchFolder();
  await refuse(['restore', file], { cwd }, /needs the secret.*TRACKS_SECRET/);
  await refuse(['restore', file], { cwd, env: { TRACKS_SECRET: SECRET } }, /is not the secret/);
  expect(existsSync(join(cwd, '.tracks'))).toBe(false);
  mkdirSync(join(cwd, '.tracks'), { mode: 0o700 });
  writeFileSync(join(cwd, '.tracks/secret'), `${RELEASED.secret}\n`);
  await succeed(['restore', file], { cwd });
  await succeed(['verify', '--checkpoint', releasedPath('checkpoint.txt')], { cwd });
}, 120_000);

test('a refused or failed restore leaves no row, and a good one then works', async () => {
  const tracks = await startTracks({ mode: 'serve' });
  await tracks.record([anEvent()]);
  const file = await backUp({ env: tracks.env });
  const target = await createDatabase();

  writeFileSync(`${file}.cut`, readFileSync(file).subarray(0, -20));
  await refuse(['restore', `${file}.cut`], on(target), /cut short or damaged/);
  const newer = await rewritten(file, (part) =>
    part.header
      ? { header: { ...part.header, migrations: [...part.header.migrations, '9999_later'] } }
      : part,
  );
  await refuse(['restore', newer], on(target), /9999_later, from a newer Tracks/);
  expect(await tablesOf(target)).toEqual([]);

  // The log's row comes after the events, which are loaded by then.
  const doubled = await rewritten(file, (part) =>
    part.rows?.[0].startsWith('["1","tracks/') ? { rows: [...part.rows, ...part.rows] } : part,
  );
  await refuse(['restore', doubled], on(target), /^tracks: The restore failed .*log_pkey/);
  expect(await sql(target, 'SELECT FROM events')).toEqual([]);
  await succeed(['restore', file], on(target));
  expect(await rowsOf(target, 'events')).toEqual(await rowsOf(tracks.databaseUrl, 'events'));
});

test('a target that is not empty is neither filled nor upgraded', async () => {
  const released = await restoreRelease();
  const file = await backUp(on(released));
  await refuse(['restore', file], on(released), /not empty: its table events has rows/);
  expect(await sql(released, 'SELECT FROM _prisma_migrations')).toHaveLength(1);

  const foreign = await createDatabase();
  await sql(foreign, 'CREATE TABLE orders (id int)');
  await refuse(['restore', file], on(foreign), /not empty: it has the table orders/);
  expect(await tablesOf(foreign)).toEqual([{ tablename: 'orders' }]);

  await refuse(['restore', file], on(await migrated()), /migration 0002.*after the backup/);
});
