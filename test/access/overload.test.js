import { expect, onTestFinished, test, vi } from 'vitest';
import { startProxy } from '../support/proxy.js';
import { hold, stallSearches } from '../support/stall.js';
import { anEvent, clientOf, createDatabase, startTracks } from '../support/tracks.js';

const burst = (count, send) => Promise.all(Array.from({ length: count }, (_, index) => send(index)));

test('the rate limit is per credential, and says when to come back', async () => {
  const tracks = await startTracks({ mode: 'serve', rateLimit: 3 });
  const other = await tracks.withKey({ role: 'writer' });
  const replies = await burst(30, (index) =>
    index % 2 ? tracks.post('/event', anEvent()) : tracks.post('/graphql', { query: '{ __typename }' }),
  );
  const limited = replies.filter(({ status }) => status === 429);
  expect(limited.map(({ body }) => body.code ?? body.errors[0].extensions.code)).toContain('RATE_LIMITED');
  expect(limited[0].headers.get('retry-after')).toBe('1');
  expect((await other.post('/event', anEvent())).status).toBe(201);
});

test.each([
  ['loopback', false],
  ['', true],
])(
  'anonymous writers are told apart by address, with trusted proxies "%s"',
  async (trustedProxies, limited) => {
    const { url } = await startTracks({ mode: 'serve', anonymousWrites: true, rateLimit: 3, trustedProxies });
    const replies = await burst(30, (index) =>
      clientOf(url).post('/event', anEvent(), { 'x-forwarded-for': `203.0.113.${index}` }),
    );
    expect(replies.some(({ status }) => status === 429)).toBe(limited);
  },
);

test('a full write queue answers 503 at once, and stores exactly what it acknowledged', async () => {
  const tracks = await startTracks({ writeQueue: 5 });
  const release = await hold(tracks, 'SELECT lock_log()');
  const replies = Array.from({ length: 40 }, () => tracks.post('/event', anEvent()));
  const first = await Promise.race(replies);
  expect([first.status, first.headers.get('retry-after'), first.body.detail]).toEqual([
    503,
    '1',
    expect.stringContaining('queue is full'),
  ]);
  await release();
  const acknowledged = (await Promise.all(replies)).filter(({ status }) => status === 201);
  expect(await tracks.events()).toHaveLength(acknowledged.length);
});

test('a read past the statement timeout is stopped, and says so', async () => {
  const tracks = await startTracks({ statementTimeoutMs: 100 });
  const release = await hold(tracks, 'LOCK events');
  await expect(tracks.events()).rejects.toMatchObject({
    code: 'UNAVAILABLE',
    message: expect.stringContaining('timeout of 100 ms'),
  });
  await release();
});

const SLOW_PAGE = 'events(filter: { search: "x" }) { nodes { id } }';
const SLOW_STATS = 'eventStats(filter: { search: "x" }) { count }';
const aliased = (count, field) => `{ ${Array.from({ length: count }, (_, index) => `a${index}: ${field}`)} }`;

test('writes go on while slow reads hold every connection that reads may have', async () => {
  const tracks = await startTracks({ mode: 'serve' });
  await tracks.create(anEvent());
  const { release, untilWaiting } = await stallSearches(tracks);
  const readers = [tracks, await tracks.withKey({ role: 'reader' })];
  const reads = burst(40, (index) => readers[index % 2].ask(`{ ${index < 20 ? SLOW_STATS : SLOW_PAGE} }`));
  await untilWaiting(12);
  expect((await (await tracks.withKey({ role: 'writer' })).post('/event', anEvent())).status).toBe(201);
  expect((await tracks.request('/ready')).status).toBe(200);
  await release();
  await reads;
});

test.each([
  ['one key', 4 + 2, async (tracks) => [await tracks.withKey({ role: 'reader', organization: 'acme' })]],
  [
    "one tenant's keys",
    5 + 2,
    (tracks) => burst(3, () => tracks.withKey({ role: 'reader', organization: 'acme' })),
  ],
  [
    "one tenant's tokens",
    5 + 2,
    (tracks) => burst(3, () => tracks.token({ role: 'READER', organization: 'acme' })),
  ],
])("another tenant's reads are answered beside the slow ones of %s", async (_name, connections, greedyOn) => {
  const tracks = await startTracks({ mode: 'serve' });
  await tracks.record(['acme', 'globex'].map((organization) => anEvent({ metadata: { organization } })));
  const { release, untilWaiting } = await stallSearches(tracks);
  const slow = (await greedyOn(tracks)).flatMap(({ ask }) => [
    ask(aliased(16, SLOW_PAGE)),
    ask(aliased(8, SLOW_STATS)),
  ]);
  await untilWaiting(connections);
  const other = await tracks.token({ role: 'READER', organization: 'globex' });
  expect(await other.events()).toHaveLength(1);
  expect(await other.ask('{ eventStats { count } }')).toEqual([{ count: 1 }]);
  await untilWaiting(connections);
  await release();
  await Promise.all(slow);
});

test.each([
  ['a page', `/graphql?query=${encodeURIComponent(aliased(16, SLOW_PAGE))}`, 8],
  ['statistics', `/graphql?query=${encodeURIComponent(`{ ${SLOW_STATS} }`)}`, 1],
  ['an export', '/export?search=x', 1],
])('a client that hangs up on %s has its statements cancelled', async (_name, path, statements) => {
  const tracks = await startTracks();
  await tracks.create(anEvent());
  const { untilWaiting } = await stallSearches(tracks);
  const leave = new AbortController();
  const reply = tracks.request(path, { signal: leave.signal }).then((response) => response.text());
  await untilWaiting(statements);
  leave.abort();
  await expect(reply).rejects.toThrow('abort');
  await untilWaiting(0);
  expect(await tracks.events()).toHaveLength(1);
});

test("one key that fills its share of the write queue leaves room for another's", async () => {
  const tracks = await startTracks({ mode: 'serve', writeQueue: 20 });
  const other = await tracks.withKey({ role: 'writer' });
  const release = await hold(tracks, 'SELECT lock_log()');
  const flood = Array.from({ length: 60 }, () => tracks.post('/event', anEvent()));
  expect((await Promise.race(flood)).body.detail).toContain('queue is full');
  const queued = async () =>
    Number(/^tracks_write_queue_events (\d+)/m.exec(await (await tracks.request('/metrics')).text())[1]);
  const reply = other.post('/event', anEvent());
  await expect.poll(queued, { timeout: 10_000 }).toBe(11);
  await release();
  expect((await reply).status).toBe(201);
  await Promise.all(flood);
});

test('made-up keys meet the rate limit before the database, and a known key at that address does not', async () => {
  const proxy = await startProxy(await createDatabase());
  const tracks = await startTracks({ mode: 'serve', rateLimit: 5, databaseUrl: proxy.url });
  await tracks.create(anEvent());
  // With the clock stopped, all of them fall within one second.
  vi.useFakeTimers({ toFake: ['Date', 'setTimeout'], now: Date.now() + 5000 });
  onTestFinished(() => vi.useRealTimers());
  const ids = Array.from({ length: 50 }, (_, index) => `feedc0de${String(index).padStart(8, '0')}`);
  const replies = await burst(50, (index) =>
    clientOf(tracks.url, `trk_${ids[index]}_${'a'.repeat(43)}`).post('/event', anEvent()),
  );
  expect(replies.filter(({ status }) => status === 429)).toHaveLength(45);
  expect(ids.filter((id) => proxy.sent.includes(id))).toHaveLength(5);
  expect((await tracks.request('/checkpoint')).status).toBe(200);
});
