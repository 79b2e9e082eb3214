import { readFileSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { startEmbedded } from '../../dist/database/embedded/supervise.js';
import { runCli, startCliServer } from '../support/cli.js';
import { seededRandom } from '../support/generate.js';
import { startProxy } from '../support/proxy.js';
import { sql } from '../support/sql.js';
import { anEvent, createDatabase, SECRET, scratchFolder, startTracks } from '../support/tracks.js';
import { startWriters } from './writers.js';

const postmasterOf = (folder) =>
  Number.parseInt(readFileSync(join(folder, 'postgres/postmaster.pid'), 'utf8'), 10);

/** `FAULTS=1000 npm run test:faults` soaks it. */
const FAULTS = Number(process.env.FAULTS ?? 12);
const LONGEST_MS = 100_000 + FAULTS * 10_000;

test('no acknowledged event is lost or doubled through kills, crashes and cut connections', {
  timeout: LONGEST_MS + 50_000,
}, async () => {
  const folder = scratchFolder();
  const postgres = await startEmbedded(folder, 'server');
  onTestFinished(postgres.stop);
  const databaseUrl = await createDatabase(postgres.url);
  // Commits must be durable even where the database's default is not.
  await sql(
    databaseUrl,
    `ALTER DATABASE ${new URL(databaseUrl).pathname.slice(1)} SET synchronous_commit = off`,
  );
  const proxy = await startProxy(databaseUrl);
  const env = { DATABASE_URL: proxy.url, TRACKS_SECRET: SECRET };
  const servers = await Promise.all([1, 2].map(() => startCliServer('serve', { env })));
  const { key } = JSON.parse((await runCli(['key', 'create', '--role', 'writer', '--json'], { env })).stdout);
  const front = await startProxy(servers[1].url);
  const writers = startWriters([servers[0].url, front.url.slice(0, -1)], key, LONGEST_MS);

  async function loseReply(at, pattern) {
    const before = at.lostReplies;
    at.loseReplyTo(pattern);
    await expect.poll(() => at.lostReplies, { timeout: 20_000, interval: 10 }).toBeGreaterThan(before);
  }

  const faults = [
    async function killServer() {
      await servers[0].signal('SIGKILL');
      servers[0] = await startCliServer('serve', {
        env: { ...env, TRACKS_PORT: new URL(servers[0].url).port },
      });
    },
    async function crashPostgres() {
      // Killing any one of its processes makes PostgreSQL drop its memory and replay its log.
      const [{ pid }] = await sql(
        postgres.url,
        "SELECT pid FROM pg_stat_activity WHERE backend_type = 'walwriter'",
      );
      process.kill(pid, 'SIGKILL');
    },
    function killPostgres() {
      process.kill(postmasterOf(folder), 'SIGKILL');
    },
    function cutConnections() {
      proxy.cutAll();
    },
    function loseCommitReply() {
      return loseReply(proxy, /COMMIT\0/);
    },
    function loseHttpReply() {
      return loseReply(front, /POST \/event /);
    },
  ];
  // Each kind twice, and then at random. The three that need a restart take longest, and are drawn least.
  const random = seededRandom(13);
  const draw = () => faults[(random() < 0.1 ? 0 : 3) + Math.floor(random() * 3)];
  const counts = new Map();
  for (let count = 0; count < FAULTS; count++) {
    const fault = count < 2 * faults.length ? faults[count % faults.length] : draw();
    counts.set(fault.name, (counts.get(fault.name) ?? 0) + 1);
    await writers.progress(20);
    await fault();
    await expect
      .poll(
        () =>
          sql(postgres.url, `SELECT pg_sleep(${faults.indexOf(fault) < 3 ? 0.2 : 0})`).then(
            Boolean,
            () => false,
          ),
        { timeout: 40_000 },
      )
      .toBe(true);
  }
  await writers.progress();
  const acknowledged = await writers.finishAndCheck(databaseUrl);
  console.log(
    `${acknowledged} events acknowledged, none lost or doubled, through`,
    Object.fromEntries(counts),
  );
  expect(servers.map(({ child }) => child.exitCode)).toEqual([null, null]);
});

test("a lone server whose commit's reply is lost finds that it did commit", async () => {
  const proxy = await startProxy(await createDatabase());
  const tracks = await startTracks({ databaseUrl: proxy.url });
  for (let count = 0; count < 10; count++) await tracks.create(anEvent());
  proxy.loseReplyTo(/lost-reply/);
  expect(await tracks.post('/event', anEvent({ objectId: 'lost-reply' }))).toMatchObject({
    status: 201,
    body: { position: 10 },
  });
  expect([proxy.lostReplies, (await tracks.events()).length]).toEqual([1, 11]);
});

test('while the database is away the server is up but not ready, and says to try again', async () => {
  const proxy = await startProxy(await createDatabase());
  const tracks = await startTracks({ databaseUrl: proxy.url });
  const probes = () =>
    Promise.all(['/health', '/ready'].map(async (path) => (await tracks.request(path)).status));
  proxy.refusing = true;
  proxy.cutAll();
  expect(await probes()).toEqual([200, 503]);
  const { status, headers } = await tracks.post('/event', anEvent());
  expect([status, headers.get('retry-after')]).toEqual([503, '1']);
  await expect(tracks.events()).rejects.toMatchObject({ code: 'UNAVAILABLE' });
  proxy.refusing = false;
  expect([await probes(), (await tracks.create(anEvent())).position]).toEqual([[200, 200], 0]);
});

test('a dead embedded database is restarted; if it cannot be, the server exits with an error', async () => {
  const server = await startCliServer('local');
  const folder = join(server.cwd, '.tracks');
  await server.create(anEvent());
  const first = postmasterOf(folder);
  process.kill(first, 'SIGKILL');
  await expect.poll(() => postmasterOf(folder), { timeout: 30_000 }).not.toBe(first);
  await expect.poll(() => server.events(), { timeout: 30_000 }).toHaveLength(1);
  renameSync(join(folder, 'postgres/PG_VERSION'), join(folder, 'postgres/moved'));
  process.kill(postmasterOf(folder), 'SIGKILL');
  expect(await server.done).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('embedded database did not start'),
  });
});
