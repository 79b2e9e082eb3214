import { expect, test } from 'vitest';
import { runCli } from '../support/cli.js';
import { eventOf, startTenants } from '../support/policy.js';
import { startSplunk, startWebhook } from '../support/receivers.js';
import { createStream, positionsOf, soon, statusOf, streamTo, updateStream } from '../support/streams.js';
import { anEvent, createDatabase, startTracks } from '../support/tracks.js';

const LOOPBACK = { streamNetworks: 'loopback' };
const many = (count, changes) => Array(count).fill(anEvent(changes));

test("a stream delivers its creator's matches once and in order, on two replicas, from now or from history", async () => {
  const { root, acme } = await startTenants(undefined, LOOPBACK);
  const [early] = await root.record([eventOf('acme', 'early')]);
  const [live, all] = [await startWebhook(), await startWebhook()];
  const made = await createStream(acme, {
    kind: 'WEBHOOK',
    url: live.url,
    filter: { search: '-objectId:skip' },
  });
  live.secret = made.secret;
  await streamTo(acme, all, { afterPosition: -1 });
  const [first, , skipped, last] = await root.record(
    [
      ['acme', 'first'],
      ['globex', 'theirs'],
      ['acme', 'skip'],
      ['acme', 'last'],
    ].map(([name, id]) => eventOf(name, id)),
  );
  await soon(() => all.events).toEqual([early, first, skipped, last]);
  await soon(() => statusOf(acme, made.stream)).toMatchObject({ lag: 0, lastError: null });
  expect(live.events).toEqual([first, last]);
});

test('a destination that is down gets the same batch again, and holds up no other stream', async () => {
  const tracks = await startTracks();
  const tried = [];
  const down = await startWebhook(({ headers, positions }) => {
    tried.push([headers['webhook-id'], positions]);
    return { status: 503, body: 'inner secret' };
  });
  const [hanging, sound] = [await startWebhook(() => 'hang'), await startWebhook()];
  const [stream] = await Promise.all([down, hanging, sound].map((receiver) => streamTo(tracks, receiver)));
  const events = await tracks.record(many(3));
  await soon(() => tried.length).toBeGreaterThan(0);
  events.push(...(await tracks.record(many(2))));
  await soon(() => sound.positions).toEqual(positionsOf(events));
  await soon(async () => (await tracks.request('/metrics')).text()).toContain(
    `tracks_stream_last_error{stream="${stream.id}",error="http_503"} 1`,
  );
  const status = await statusOf(tracks, stream);
  expect(status).toMatchObject({ lag: 5, stopped: false, lastError: expect.stringContaining('503') });
  expect(status.lastError).not.toContain('inner secret');

  down.hook = undefined;
  await soon(() => statusOf(tracks, stream)).toMatchObject({ lag: 0, lastError: null });
  expect(down.positions).toEqual(positionsOf(events));
  const [{ headers, positions }] = down.requests;
  expect(new Set(tried.map(String))).toEqual(new Set([String([headers['webhook-id'], positions])]));
  expect(tried.length).toBeLessThan(10);
});

test('the last error outlasts a restart', async () => {
  const first = await startTracks();
  const receiver = await startWebhook(() => 503);
  const stream = await streamTo(first, receiver);
  await first.record(many(1));
  const failed = { lastError: expect.stringContaining('503') };
  await soon(() => statusOf(first, stream)).toMatchObject(failed);
  await first.server.close();
  const asked = new Promise((resolve) => {
    receiver.hook = () => resolve() ?? 'hang';
  });
  const second = await startTracks({ databaseUrl: first.databaseUrl });
  await asked;
  expect(await statusOf(second, stream)).toMatchObject(failed);
});

test('a refusal is narrowed to its event, where the stream stops until its position is moved', async () => {
  const tracks = await startTracks();
  const events = await tracks.record([...many(37), anEvent({ objectId: 'poison' }), ...many(20)]);
  const picky = await startWebhook(({ body }) => (body.includes('poison') ? 422 : undefined));
  const stream = await streamTo(tracks, picky, { afterPosition: -1 });
  const stopped = {
    stopped: true,
    position: 36,
    lag: 21,
    lastError: expect.stringMatching(/422.*stopped at position 37/),
  };
  await soon(() => statusOf(tracks, stream)).toMatchObject(stopped);
  expect(picky.positions).toEqual(positionsOf(events.slice(0, 37)));

  expect(await updateStream(tracks, stream, { paused: true })).toMatchObject(stopped);
  await updateStream(tracks, stream, { paused: false });
  await soon(() => statusOf(tracks, stream)).toMatchObject(stopped);
  expect(await updateStream(tracks, stream, {})).toMatchObject({ stopped: false });
  await soon(() => statusOf(tracks, stream)).toMatchObject(stopped);
  await updateStream(tracks, stream, { afterPosition: 37 });
  await soon(() => picky.positions).toEqual(positionsOf(events.toSpliced(37, 1)));
  expect((await tracks.events({ system: true, object: ['Tracks.Stream'] })).at(-1).metadata).toMatchObject({
    changed: ['afterPosition'],
    before: { position: 36 },
    after: { position: 37 },
    lastError: stopped.lastError,
  });
});

test('a pause holds on every replica at once, a replay has new ids, and another replica takes over', async () => {
  const first = await startTracks();
  const receiver = await startWebhook();
  const stream = await streamTo(first, receiver, { afterPosition: -1 });
  const [one] = await first.record(many(1));
  await soon(() => statusOf(first, stream)).toMatchObject({ lag: 0 });
  const second = await startTracks({ databaseUrl: first.databaseUrl });
  await updateStream(second, stream, { afterPosition: -1 });
  await soon(() => statusOf(first, stream)).toMatchObject({ lag: 0 });
  expect(new Set(receiver.requests.map(({ headers }) => headers['webhook-id'])).size).toBe(2);

  const witness = await startWebhook();
  await streamTo(first, witness);
  await updateStream(second, stream, { paused: true });
  const [two] = await first.record(many(1));
  await soon(() => witness.positions).toEqual([two.position]);
  expect(await statusOf(second, stream)).toMatchObject({ paused: true, lag: 1 });
  await first.server.close();
  await updateStream(second, stream, { paused: false });
  await soon(() => receiver.positions).toEqual(positionsOf([one, one, two]));
});

test('other events at the same positions, as after a restore, have another batch id', async () => {
  const first = await startTracks();
  const receiver = await startWebhook();
  await streamTo(first, receiver);
  await first.server.close();
  const copy = await createDatabase(undefined, new URL(first.databaseUrl).pathname.slice(1));
  for (const databaseUrl of [first.databaseUrl, copy]) {
    const tracks = await startTracks({ databaseUrl });
    const [event] = await tracks.record(many(1));
    await soon(() => receiver.events.at(-1)).toEqual(event);
  }
  const [lost, later] = receiver.requests;
  expect(later.positions).toEqual(lost.positions);
  expect(later.headers['webhook-id']).not.toBe(lost.headers['webhook-id']);
});

test('streams belong to their scope, and their secrets are never shown, stored or sent elsewhere', async () => {
  const { root, acme, globex } = await startTenants(undefined, LOOPBACK);
  const [splunk, thief] = [await startSplunk(), await startSplunk()];
  const made = await createStream(acme, splunk.settings);
  const { stream } = made;
  const ofRoot = await streamTo(root, thief, {
    url: `${thief.url}/hooks/private-path`,
    filter: { author: ['nobody'] },
  });
  const remove = (client, { id }) => client.ask(`mutation { deleteStream(id: "${id}") }`);

  expect([made.secret, await globex.ask('{ streams { id } }'), await remove(globex, stream)]).toEqual([
    null,
    [],
    false,
  ]);
  await expect(updateStream(globex, stream, { paused: true })).rejects.toMatchObject({ code: 'NOT_FOUND' });
  await expect(remove(acme, ofRoot)).rejects.toMatchObject({ code: 'FORBIDDEN' });
  await expect(updateStream(acme, stream, { url: thief.url })).rejects.toThrow('secret: must be given again');
  await expect(updateStream(acme, stream, { afterPosition: 999 })).rejects.toThrow(
    "past the log's last position",
  );
  const stored = JSON.stringify(
    await root.sql('SELECT s::text FROM streams s UNION ALL SELECT e::text FROM events e'),
  );
  expect(stored).not.toContain(splunk.secret);
  expect(JSON.stringify(await root.events({ system: true }))).not.toContain('private-path');
  expect([await remove(root, stream), await remove(root, stream)]).toEqual([true, false]);
});

test('a stream whose URL, filter or scope was changed in SQL stops, and sends nothing', async () => {
  const tracks = await startTracks({ mode: 'serve', ...LOOPBACK });
  const acme = await tracks.withKey({ role: 'admin', organization: 'acme' });
  const receiver = await startWebhook();
  const streams = [];
  for (const change of ["url = url || '/other'", "filter = '{}'", 'organization = NULL']) {
    const stream = await streamTo(acme, receiver, { filter: { author: ['nobody'] } });
    await updateStream(acme, stream, { paused: true });
    await tracks.sql(`UPDATE streams SET ${change} WHERE id = $1`, [stream.id]);
    streams.push(stream);
  }
  await tracks.record([anEvent(), eventOf('globex', 'x', { author: 'nobody' })]);
  await tracks.sql('UPDATE followers SET paused = false');
  await soon(() => tracks.ask('{ streams { stopped lastError } }')).toEqual(
    streams.map(() => ({ stopped: true, lastError: expect.stringContaining('altered in the database') })),
  );
  await expect(updateStream(tracks, streams[0], { secret: receiver.secret })).rejects.toThrow('altered');
  expect(receiver.requests).toEqual([]);
});

test('a server with keys reaches no loopback address unless it is told to', async () => {
  const tracks = await startTracks({ mode: 'serve' });
  await expect(streamTo(tracks, await startWebhook())).rejects.toThrow('TRACKS_STREAM_NETWORKS');
});

test('the command creates, lists, pauses, replays and deletes', async () => {
  const tracks = await startTracks();
  const receiver = await startWebhook();
  await tracks.record([anEvent(), anEvent({ action: 'DELETE' })]);
  const run = async (...args) => (await runCli(['stream', ...args], tracks)).stdout;
  const created = await run(
    'create',
    '--name',
    'a\u001b[2J',
    '--to',
    receiver.url,
    '--search',
    'action:delete',
  );
  const [id] = /[\da-f-]{36}/.exec(created);
  [receiver.secret] = /whsec_\S+/.exec(created);
  await run('replay', id, '--after-position', '-1');
  await soon(() => receiver.positions).toEqual([1]);
  expect(await run('pause', id)).toContain('is paused');
  const listed = await run('list');
  expect([listed.includes('\u001b'), listed]).toEqual([
    false,
    expect.stringMatching(/webhook +127.0.0.1:\d+ +paused/),
  ]);
  await run('delete', id);
  expect(await tracks.ask('{ streams { id } }')).toEqual([]);
});
