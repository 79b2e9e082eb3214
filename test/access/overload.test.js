import pg from 'pg';
import { expect, onTestFinished, test } from 'vitest';
import { anEvent, clientOf, startTracks } from '../support/tracks.js';

/** Runs `statement` in a transaction, and holds its locks until the returned function is called. */
async function hold({ databaseUrl }, statement) {
  const client = new pg.Client(databaseUrl);
  await client.connect();
  await client.query(`BEGIN; ${statement}`);
  onTestFinished(() => client.end());
  return () => client.query('ROLLBACK');
}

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

test('writes go on while slow reads hold every connection that reads may have', async () => {
  const tracks = await startTracks({ mode: 'serve' });
  await tracks.create(anEvent());
  // Only reads use this operator. Found first on their path, it waits for a lock that the test holds.
  await tracks.sql(`
    CREATE FUNCTION stall(text, text) RETURNS boolean LANGUAGE sql AS 'SELECT pg_advisory_xact_lock_shared(1) IS NOT NULL';
    CREATE OPERATOR public.~~ (FUNCTION = stall, LEFTARG = text, RIGHTARG = text);
    ALTER DATABASE ${new URL(tracks.databaseUrl).pathname.slice(1)} SET search_path = public, pg_catalog`);
  const release = await hold(tracks, 'SELECT pg_advisory_xact_lock(1)');
  const reads = burst(40, (index) =>
    tracks.ask(
      index % 2
        ? '{ eventStats(filter: { search: "x" }) { count } }'
        : '{ events(filter: { search: "x" }) { nodes { id } } }',
    ),
  );
  await expect
    .poll(
      () =>
        tracks.sql(
          "SELECT 1 FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'advisory'",
        ),
      { timeout: 10_000 },
    )
    .toHaveLength(12);
  expect((await (await tracks.withKey({ role: 'writer' })).post('/event', anEvent())).status).toBe(201);
  expect((await tracks.request('/ready')).status).toBe(200);
  await release();
  await reads;
});
