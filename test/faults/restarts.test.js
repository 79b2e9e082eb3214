import { execSync } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { Tracks } from '../../sdk/dist/index.js';
import { isRunning, postmaster, runCli, startCliServer } from '../support/cli.js';
import { anEvent, clientOf, createDatabase, SECRET } from '../support/tracks.js';

test('Ctrl-C finishes the writes in flight and leaves no process; kill -9 is recovered from', async () => {
  const acknowledged = [];
  async function writeUntil(server, signal) {
    const enough = acknowledged.length + 200;
    const writers = Array.from({ length: 20 }, async () => {
      for (;;) acknowledged.push((await server.create(anEvent())).id);
    });
    const ended = Promise.allSettled(writers);
    await expect.poll(() => acknowledged.length, { timeout: 20_000, interval: 5 }).toBeGreaterThan(enough);
    const [result] = await Promise.all([server.signal(signal), ended]);
    return result;
  }

  const first = await startCliServer('local');
  const { cwd } = first;
  const { pid } = postmaster(cwd);
  expect(await writeUntil(first, 'SIGINT')).toMatchObject({ code: 0, stderr: '' });
  expect(isRunning(pid)).toBe(false);

  const second = await startCliServer('local', { cwd });
  expect((await second.events({}, 'id')).map(({ id }) => id).sort()).toEqual(acknowledged.toSorted());
  await writeUntil(second, 'SIGKILL');

  const third = await startCliServer('local', { cwd });
  expect((await third.events({}, 'id')).map(({ id }) => id)).toEqual(expect.arrayContaining(acknowledged));
  expect((await runCli(['verify'], { cwd })).code).toBe(0);
});

test('keys can be made with or without a running server, which says how while there is none', async () => {
  const server = await startCliServer('serve');
  await expect.poll(() => server.stdout).toContain('tracks key create --role admin');
  const create = async () =>
    JSON.parse((await runCli(['key', 'create', '--role', 'writer', '--json'], { cwd: server.cwd })).stdout)
      .key;
  const keys = [await create()];
  // A copy of the folder is another database, even if it was made while this one ran.
  execSync('cp -a .tracks copy', { cwd: server.cwd });
  await runCli(['key', 'create', '--role', 'admin', '--data-dir', 'copy'], {
    cwd: server.cwd,
    env: { PGSSLMODE: 'require' },
  });
  const listed = async (...args) =>
    JSON.parse((await runCli(['key', 'list', '--json', ...args], { cwd: server.cwd })).stdout).length;
  expect([await listed(), await listed('--data-dir', 'copy')]).toEqual([1, 2]);
  await server.signal('SIGTERM');
  keys.push(...(await Promise.all([create(), create()])));
  const again = await startCliServer('serve', { cwd: server.cwd });
  for (const key of keys) expect((await clientOf(again.url, key).post('/event', anEvent())).status).toBe(201);
  expect(again.stdout).not.toContain('key create');
});

test('each event from the SDK is stored exactly once while the server is stopped, killed and restarted', async () => {
  const env = { DATABASE_URL: await createDatabase(), TRACKS_SECRET: SECRET };
  let server = await startCliServer('local', { env });
  const errors = [];
  const client = new Tracks({ url: server.url, onError: (error) => errors.push(error) });
  let sent = 0;
  const sender = setInterval(() => client.event.create(anEvent({ objectId: String(sent++) })), 2);
  for (const signal of ['SIGINT', 'SIGKILL', 'SIGKILL']) {
    await sleep(300);
    await server.signal(signal);
    server = await startCliServer('local', { env: { ...env, TRACKS_PORT: new URL(server.url).port } });
  }
  clearInterval(sender);
  await client.flush();
  const stored = [];
  for await (const { objectId } of client.event.list({}, { orderBy: 'POSITION_ASC', pageSize: 100 }))
    stored.push(Number(objectId));
  expect(sent).toBeGreaterThan(200);
  expect([errors, stored]).toEqual([[], [...Array(sent).keys()]]);
});
