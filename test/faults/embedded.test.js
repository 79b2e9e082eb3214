import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import pg from 'pg';
import { expect, onTestFinished, test } from 'vitest';
import { inside, prepareCluster } from '../../src/database/embedded/cluster.ts';
import { lockFolder } from '../../src/database/embedded/lock.ts';
import { freePort, startEmbedded } from '../../src/database/embedded/supervise.ts';
import { startCliServer, startProgram } from '../support/cli.js';
import { sql } from '../support/sql.js';
import { anEvent, scratchFolder } from '../support/tracks.js';

const PASSWORD = 'only-for-this-test';

function newCluster() {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'postgres-password'), PASSWORD);
  const cluster = prepareCluster(folder, PASSWORD);
  return { folder, cluster, pidFile: join(cluster.directory, 'postmaster.pid') };
}

test('a PostgreSQL started by hand is left alone, while its id in a stale lock file is no obstacle', async () => {
  const { folder, cluster, pidFile } = newCluster();
  const { path, options } = inside(cluster, cluster.directory);
  const port = await freePort();
  const settings = [`--port=${port}`, '--listen_addresses=127.0.0.1', '--unix_socket_directories='];
  const byHand = startProgram(join(cluster.binaries, 'postgres'), ['-D', path, ...settings], options);
  await expect.poll(() => byHand.stderr, { timeout: 30_000 }).toContain('ready to accept');
  const lockFile = readFileSync(pidFile, 'utf8');

  await expect(startEmbedded(folder, 'server')).rejects.toThrow(`as process ${byHand.child.pid}. Stop it`);
  expect(readFileSync(pidFile, 'utf8')).toBe(lockFile);

  const other = newCluster();
  // The second is no PostgreSQL, though it works in that very directory.
  const bystander = startProgram('sleep', ['120'], { cwd: other.cluster.directory });
  for (const { child } of [byHand, bystander]) {
    writeFileSync(other.pidFile, lockFile.replace(/^\d+/, child.pid));
    const database = await startEmbedded(other.folder, 'server');
    expect(await sql(database.url, 'SELECT 1 AS one').finally(database.stop)).toEqual([{ one: 1 }]);
  }
  expect(bystander.child.signalCode).toBeNull();
  expect(await sql(`postgres://tracks:${PASSWORD}@127.0.0.1:${port}/postgres`, 'SELECT')).toHaveLength(1);
}, 120_000);

test('a folder of another major version is refused with the way to upgrade', async () => {
  const folder = scratchFolder();
  mkdirSync(join(folder, 'postgres'));
  writeFileSync(join(folder, 'postgres/PG_VERSION'), '17\n');
  await expect(startEmbedded(folder, 'server')).rejects.toThrow(
    /PostgreSQL 17.*tracks backup.*tracks restore/,
  );
});

test('without /proc, long paths that start alike each get a lock of their own', async () => {
  const { platform } = process;
  Object.defineProperty(process, 'platform', { value: 'darwin' });
  onTestFinished(() => {
    Object.defineProperty(process, 'platform', { value: platform });
  });
  const parent = join(scratchFolder(), 'long-'.repeat(30));
  const folders = [join(parent, 'one'), join(parent, 'two')];
  const unlocks = [];
  for (const [pid, folder] of folders.entries()) {
    mkdirSync(folder, { recursive: true });
    // As a killed holder leaves it: there, with nobody listening.
    writeFileSync(join(folder, 'lock'), '');
    unlocks.push(await lockFolder(folder, { pid }));
    expect(await lockFolder(folder, {})).toEqual({ pid });
  }
  for (const unlock of unlocks) await unlock();
  expect(folders.flatMap((folder) => readdirSync(folder))).toEqual([]);
});

test("the manual's commands connect to the embedded database", async () => {
  const server = await startCliServer('local');
  await server.record([anEvent()]);
  const manual = readFileSync(new URL('../../docs/operations.md', import.meta.url), 'utf8');
  const [, commands] = /## The embedded database.*?```sh\n(.*?)```/s.exec(manual);
  // psql need not be installed: this one prints what it was given.
  const psql = 'psql() { printf "%s\\n" "$@" --password "$PGPASSWORD"; }';
  const words = execFileSync('bash', ['-c', `${psql}\n${commands}`], { cwd: server.cwd, encoding: 'utf8' });
  const given = (flag) => new RegExp(`--${flag}\n(.*)`).exec(words)[1];
  const client = new pg.Client({
    host: given('host'),
    port: given('port'),
    user: given('username'),
    password: given('password'),
    database: given('dbname'),
  });
  await client.connect();
  const { rows } = await client
    .query('SELECT author FROM events WHERE NOT system')
    .finally(() => client.end());
  expect(rows).toEqual([{ author: 'ana@example.com' }]);
});
