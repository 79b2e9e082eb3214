import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { runCli, startCliServer } from '../support/cli.js';
import { startProxy } from '../support/proxy.js';
import { sql } from '../support/sql.js';
import { anEvent, createDatabase, SECRET, startTracks } from '../support/tracks.js';
import { startPair } from './pair.js';

vi.setConfig({ testTimeout: 120_000 });

const soon = (read) => expect.poll(read, { timeout: 30_000, interval: 100 });
const statusOf = async (tracks, path) => (await tracks.request(path)).status;
const WAITING = "FROM pg_stat_activity WHERE wait_event = 'SyncRep' AND application_name = 'tracks'";

test.each([
  ['cancelled', ({ url }) => sql(url, `SELECT pg_cancel_backend(pid) ${WAITING}`)],
  ['ended with its connection', ({ url }) => sql(url, `SELECT pg_terminate_backend(pid) ${WAITING}`)],
  [
    'ended by a restart',
    ({ folder }) =>
      process.kill(Number.parseInt(readFileSync(join(folder, 'postgres/postmaster.pid')), 10), 'SIGINT'),
  ],
])(
  'a commit whose wait for the standby is %s is not acknowledged, signed or followed',
  async (_how, interrupt) => {
    const pair = await startPair();
    const tracks = await startTracks({ databaseUrl: pair.bothUrl });
    await pair.makeSynchronous();
    for (let count = 0; count < 8; count++) await tracks.create(anEvent());
    const stream = await tracks.subscribe({});
    const followed = stream.next();
    pair.stream(false);

    const event = anEvent({ id: randomUUID() });
    const reply = tracks.post('/event', event);
    // Until it is refused, whatever waits is interrupted, as often as it comes back.
    let answered = false;
    const interrupting = (async () => {
      for (let restarts = 0; !answered; await new Promise((resolve) => setTimeout(resolve, 200))) {
        const waiting = await sql(pair.primary.url, `SELECT 1 ${WAITING}`).catch(() => []);
        if (waiting.length > 0 && restarts++ === 0) await interrupt(pair.primary);
        else if (waiting.length > 0)
          await sql(pair.primary.url, `SELECT pg_cancel_backend(pid) ${WAITING}`).catch(() => {});
      }
    })();
    onTestFinished(() => {
      answered = true;
    });
    expect((await reply).status).toBe(503);
    await soon(() => sql(pair.primary.url, 'SELECT 1 FROM events WHERE id = $1', [event.id])).toHaveLength(1);
    expect((await tracks.post('/event', event)).status).toBe(503);
    expect([await statusOf(tracks, '/checkpoint'), await statusOf(tracks, '/ready')]).toEqual([503, 503]);
    expect(await followed).toMatchObject({ errors: [{ extensions: { code: 'UNAVAILABLE' } }] });
    answered = true;
    await interrupting;

    await pair.primary.stop();
    await pair.promote();
    await soon(async () => (await tracks.post('/event', event)).body).toMatchObject({ position: 8 });
    expect(await statusOf(tracks, '/checkpoint')).toBe(200);
    expect((await runCli(['verify'], tracks)).code).toBe(0);
  },
);

test('behind one address that moves, reads go with the writes', async () => {
  const pair = await startPair();
  const address = await startProxy(pair.primary.url);
  const tracks = await startTracks({ databaseUrl: address.url });
  await Promise.all(Array.from({ length: 8 }, () => tracks.events()));
  await pair.catchUp();
  await pair.setOnPrimary('default_transaction_read_only', 'on');
  await soon(async () => (await (await tracks.request('/ready')).json()).detail).toContain('read-only');
  expect(await tracks.events()).toEqual([]);

  await pair.promote();
  address.target = pair.standby.url;
  const { id } = await tracks.create(anEvent());
  const found = await Promise.all(
    Array.from({ length: 8 }, () => tracks.ask(`{ event(id: "${id}") { id } }`)),
  );
  expect([found, await statusOf(tracks, '/ready')]).toEqual([Array(8).fill({ id }), 200]);
});

test('a standby that was promoted short of events is followed, and the server says what happened', async () => {
  const pair = await startPair();
  const env = { DATABASE_URL: pair.bothUrl, TRACKS_SECRET: SECRET };
  const server = await startCliServer('local', { env });
  await server.create(anEvent());
  await pair.catchUp();
  pair.stream(false);
  await server.record([anEvent(), anEvent()]);
  // The old primary goes on running, and would take writes.
  await pair.promote();

  await soon(async () => await (await server.request('/checkpoint')).text()).toContain(
    'asynchronous standby',
  );
  expect((await server.create(anEvent())).position).toBe(1);
  expect(server.stdout).toContain('no longer has all of the first 3');
  expect(await (await server.request('/metrics')).text()).toContain('tracks_rollbacks_total 1');
  await server.signal('SIGTERM');
  expect(await statusOf(await startCliServer('local', { env }), '/checkpoint')).toBe(200);
});

test.each([
  ['all connections go', (proxy) => proxy.silenceAll()],
  ["only the commits' connection goes", (proxy) => proxy.silenceAt(/into-the-void/)],
])('when %s silent, new ones are made', async (_which, silence) => {
  const proxy = await startProxy(await createDatabase());
  const tracks = await startTracks({ databaseUrl: proxy.url });
  await tracks.create(anEvent());
  await tracks.events();
  silence(proxy);
  expect((await tracks.post('/event', anEvent({ objectId: 'into-the-void' }))).status).toBe(201);
  expect(await tracks.events()).toHaveLength(2);
});

test('a server whose database has gone silent for good still stops when told to', async () => {
  const proxy = await startProxy(await createDatabase());
  const server = await startCliServer('local', { env: { DATABASE_URL: proxy.url, TRACKS_SECRET: SECRET } });
  await server.create(anEvent());
  proxy.silenceAll();
  proxy.refusing = true;
  expect((await server.signal('SIGTERM')).code).toBe(0);
});

test('while the primary is away, a standby that lags revives no key and raises no alarm', async () => {
  const pair = await startPair();
  const primary = await startProxy(pair.primary.url);
  const databaseUrl = primary.url.replace('@', `@${new URL(pair.standby.url).host},`);
  const tracks = await startTracks({ mode: 'serve', databaseUrl });
  const revoked = await tracks.withKey({ role: 'admin' });
  await pair.catchUp();
  pair.stream(false);
  await runCli(['key', 'revoke', revoked.credentials.id], tracks);
  await tracks.create(anEvent());

  primary.refusing = true;
  primary.cutAll();
  expect((await tracks.post('/event', anEvent())).status).toBe(503);
  expect(await statusOf(revoked, '/checkpoint')).toBe(503);
  expect(await (await tracks.request('/checkpoint')).text()).toContain('not available');
  primary.refusing = false;
  await soon(() => statusOf(tracks, '/checkpoint')).toBe(200);
  expect(await statusOf(revoked, '/checkpoint')).toBe(401);
  expect(await (await tracks.request('/metrics')).text()).toContain('tracks_rollbacks_total 0');
});
