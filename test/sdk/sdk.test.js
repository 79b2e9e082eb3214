import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { Tracks } from '../../sdk/dist/index.js';
import { startProgram } from '../support/cli.js';
import { startProxy } from '../support/proxy.js';
import { anEvent, startTracks } from '../support/tracks.js';

const SDK = new URL('../../sdk/dist/index.js', import.meta.url);

function connect(options) {
  const errors = [];
  return {
    client: new Tracks({ onError: (error, event) => errors.push({ code: error.code, event }), ...options }),
    errors,
  };
}

function runScript(body, env) {
  return startProgram(
    process.execPath,
    [
      '--input-type=module',
      '-e',
      `import { Tracks } from '${SDK}'; const event = ${JSON.stringify(anEvent())}; ${body}`,
    ],
    { env },
  ).done;
}

test('it is under 5 KB gzipped, and imports nothing', () => {
  const code = readFileSync(SDK);
  expect(gzipSync(code).length).toBeLessThan(5000);
  expect(String(code)).not.toMatch(/^import /m);
});

test('a short script delivers its events and exits by itself', async () => {
  const tracks = await startTracks({ mode: 'serve' });
  expect(
    await runScript(
      'const client = new Tracks(); for (let n = 0; n < 3; n++) client.event.create({ ...event, date: new Date() });',
      tracks.env,
    ),
  ).toMatchObject({ code: 0, stderr: '' });
  expect(await tracks.events()).toHaveLength(3);
});

test('nothing that create is given throws or rejects, and what is given up on is logged', async () => {
  const tracks = await startTracks();
  const { code, stderr } = await runScript(
    `const client = new Tracks();
     for (const bad of [undefined, null, 7, { ...event, date: new Date(NaN) }, { get author() { throw 1; } }, { ...event, metadata: { toJSON() { throw new Error('no'); } } }]) client.event.create(bad);
     new Tracks({ onError: async () => { throw new Error('handler'); } }).event.create({});
     new Tracks({ token: () => Promise.reject(new Error('no token')), retryForMs: 0 }).event.create(event);`,
    tracks.env,
  );
  expect([code, stderr.match(/Tracks gave up on event/g).length]).toEqual([0, 7]);
  expect(stderr).toContain('handler');
});

test('circular, BigInt and other awkward metadata is stored, as it was when create was called', async () => {
  const tracks = await startTracks();
  const shared = { n: 1 };
  const metadata = {
    big: 2n ** 64n,
    nan: Number.NaN,
    twice: [shared, shared],
    set: new Set([1]),
    error: new TypeError('x'),
  };
  metadata.map = new Map([['self', metadata]]);
  const created = connect({ url: tracks.url }).client.event.create(anEvent({ metadata }));
  shared.n = 2;
  expect(await created).toEqual({ stored: true, id: expect.any(String), position: 0, findings: [] });
  expect((await tracks.events())[0].metadata).toEqual({
    big: '18446744073709551616',
    nan: 'NaN',
    twice: [{ n: 1 }, { n: 1 }],
    set: [1],
    error: { name: 'TypeError', message: 'x' },
    map: { self: '[Circular]' },
  });
});

test('events are batched; a refused or surplus one goes to onError, and the rest are stored', async () => {
  const tracks = await startTracks();
  const { client, errors } = connect({ url: tracks.url, maxQueue: 3 });
  const results = await Promise.all(
    [anEvent(), anEvent({ mechanism: 'CLI' }), anEvent(), anEvent({ objectId: 'surplus' })].map(
      client.event.create,
    ),
  );
  expect(results.map(({ stored }) => stored)).toEqual([true, false, true, false]);
  expect(errors).toMatchObject([
    { code: 'QUEUE_FULL', event: { objectId: 'surplus' } },
    { code: 'BAD_USER_INPUT', event: { id: results[1].id } },
  ]);
  expect(await (await tracks.request('/metrics')).text()).toContain(
    '_count{route="/events",status="200"} 1\n',
  );
});

test('a lost reply makes no duplicate; an absent server is given up on', async () => {
  const tracks = await startTracks();
  const proxy = await startProxy(tracks.url);
  proxy.loseReplyTo(/POST \/events/);
  expect((await connect({ url: proxy.url }).client.event.create(anEvent())).stored).toBe(true);
  expect([proxy.lostReplies, (await tracks.events()).length]).toEqual([1, 1]);
  proxy.refusing = true;
  proxy.cutAll();
  expect(await connect({ url: proxy.url, retryForMs: 200 }).client.event.create(anEvent())).toMatchObject({
    stored: false,
    error: { code: 'UNAVAILABLE' },
  });
});

test('it waits out a rate limit instead of hammering', async () => {
  const tracks = await startTracks({ mode: 'serve', rateLimit: 1 });
  const { client } = connect({ url: tracks.url, apiKey: tracks.key });
  for (let count = 0; count < 3; count++) expect((await client.event.create(anEvent())).stored).toBe(true);
  expect(await (await tracks.request('/metrics')).text()).toMatch(
    /_count\{route="\/events",status="429"\} [12]\n/,
  );
});

test('a token is fetched again when it expires, but not for ever', async () => {
  const tracks = await startTracks({ mode: 'serve' });
  let fetched = 0;
  const { client } = connect({
    url: tracks.url,
    token: async () => ++fetched && (await tracks.token({ role: 'WRITER', ttlSeconds: 2 })).key,
  });
  await client.event.create(anEvent());
  await sleep(2100);
  expect([(await client.event.create(anEvent())).stored, fetched]).toEqual([true, 2]);
  expect(
    (await connect({ url: tracks.url, token: () => 'wrong' }).client.event.create(anEvent())).error.code,
  ).toBe('UNAUTHENTICATED');
});

test('without a credential it uses anonymous writes, where they are open', async () => {
  for (const anonymousWrites of [true, false]) {
    const { client } = connect({
      url: (await startTracks({ mode: 'serve', anonymousWrites })).url,
      apiKey: '',
    });
    expect(
      (await Promise.all([anEvent(), anEvent()].map(client.event.create))).map(({ stored }) => stored),
    ).toEqual([anonymousWrites, anonymousWrites]);
  }
});

test('list throws when its query fails', async () => {
  const { client } = connect({ url: (await startTracks()).url });
  await expect(client.event.list({ from: new Date('soon') }).next()).rejects.toThrow('filter.from');
  await expect(client.event.list({ search: 'x:y' }).next()).rejects.toMatchObject({
    name: 'TracksError',
    code: 'BAD_USER_INPUT',
  });
});

test('an outcome is sent, listed and filtered by', async () => {
  const { client } = connect({ url: (await startTracks()).url });
  await Promise.all(
    ['DENIED', undefined, 'SUCCESS'].map((outcome) => client.event.create(anEvent({ outcome }))),
  );
  async function outcomes(filter) {
    const found = [];
    for await (const event of client.event.list(filter, { orderBy: 'POSITION_ASC' }))
      found.push(event.outcome);
    return found;
  }
  expect(await outcomes()).toEqual(['DENIED', null, 'SUCCESS']);
  expect(await outcomes({ outcome: ['FAILURE', 'DENIED'] })).toEqual(['DENIED']);
});
