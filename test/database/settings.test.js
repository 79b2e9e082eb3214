// Databases that are not set up as the embedded one is.
import { expect, test } from 'vitest';
import { urlsOfHosts, withoutCredentials } from '../../src/database/hosts.ts';
import { startProxy } from '../support/proxy.js';
import { sql } from '../support/sql.js';
import { anEvent, createDatabase, startTracks } from '../support/tracks.js';

async function databaseWith(setting) {
  const url = await createDatabase();
  await sql(url, `CREATE SCHEMA audit; ALTER DATABASE ${new URL(url).pathname.slice(1)} SET ${setting}`);
  return url;
}

test.each([
  [
    'postgres://u:p%2C@a:1,[::1]:2,c/db?sslmode=require',
    ['a:1', '[::1]:2', 'c'].map((host) => `postgres://u:p%2C@${host}/db?sslmode=require`),
  ],
  ['postgres:///db?host=a,b&port=1,2', ['postgres:///db?host=a&port=1', 'postgres:///db?host=b&port=2']],
  ['postgres://u:a,b@c@h/db', ['postgres://u:a,b@c@h/db']],
])('%s lists its hosts, and is shown without its password', (url, expected) => {
  expect(urlsOfHosts(url)).toEqual(expected);
  expect(withoutCredentials(url)).toMatch(/^postgres:\/\/[^@?u]*\/db$/);
});

test('a listed host that is down is passed over', async () => {
  const down = await startProxy(await createDatabase());
  down.refusing = true;
  const tracks = await startTracks({ databaseUrl: down.target.replace('@', `@${new URL(down.url).host},`) });
  expect((await tracks.create(anEvent())).position).toBe(0);
});

test('everything works in the schema that the search path names', async () => {
  const tracks = await startTracks({ mode: 'serve', databaseUrl: await databaseWith('search_path = audit') });
  await tracks.post('/events', [anEvent(), anEvent({ mechanism: 'FAX' })]);
  expect([(await tracks.request('/checkpoint')).status, (await tracks.rejections()).length]).toEqual([
    200, 1,
  ]);
  expect(await tracks.erase({ search: 'payments' })).toBe(1);
  expect(await tracks.sql("SELECT DISTINCT schemaname FROM pg_tables WHERE tablename = 'events'")).toEqual([
    { schemaname: 'audit' },
  ]);
});

test.each(['repeatable read', 'serializable'])(
  'two servers write side by side where the default is %s',
  async (level) => {
    const databaseUrl = await databaseWith(`default_transaction_isolation = '${level}'`);
    const servers = [await startTracks({ databaseUrl }), await startTracks({ databaseUrl })];
    const statuses = new Set();
    async function writeAndSign({ post, request }) {
      for (let count = 0; count < 20; count++) {
        statuses.add((await post('/event', anEvent())).status).add((await request('/checkpoint')).status);
      }
    }
    await Promise.all([...servers, ...servers].map(writeAndSign));
    expect([...statuses]).toEqual([201, 200]);
  },
);

test('a server is not ready while a write meets a full disk, and is again once one commits', async () => {
  const tracks = await startTracks();
  await tracks.unguarded(`
    CREATE FUNCTION no_room() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RAISE disk_full;END';
    CREATE TRIGGER no_room BEFORE INSERT ON events EXECUTE FUNCTION no_room()`);
  expect((await tracks.post('/event', anEvent())).body).toMatchObject({
    status: 503,
    detail: expect.stringContaining('disk is full'),
  });
  expect((await tracks.request('/ready')).status).toBe(503);
  await tracks.unguarded('DROP TRIGGER no_room ON events');
  await tracks.create(anEvent());
  expect((await tracks.request('/ready')).status).toBe(200);
});

test('a read database that is down at the start is used once it is up, unless it has another log', async () => {
  const [{ databaseUrl }, other] = [await startTracks(), await startTracks()];
  await other.create(anEvent());
  await expect(startTracks({ databaseUrl, databaseReadUrl: other.databaseUrl })).rejects.toThrow(
    'is no standby of',
  );

  const standby = await startProxy(databaseUrl);
  standby.refusing = true;
  const [own, foreign] = await Promise.all(
    [databaseUrl, other.databaseUrl].map((url) =>
      startTracks({
        databaseUrl,
        databaseReadUrl: Object.assign(new URL(url), { port: new URL(standby.url).port }).href,
      }),
    ),
  );
  const statuses = () =>
    Promise.all([own, foreign].map(async ({ request }) => (await request('/export')).status));
  expect(await statuses()).toEqual([503, 503]);
  standby.refusing = false;
  expect(await statuses()).toEqual([200, 503]);
});
