import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { runCli } from '../support/cli.js';
import { asFirstRelease } from '../support/release.js';
import { anEvent, scratchFolder, startTracks } from '../support/tracks.js';

const NAME = 'forget-me@example.com';
const ERASURES = { system: true, object: ['Tracks.Erasure'] };

async function tracesOf(tracks, text) {
  return tracks.sql(
    'SELECT 1 FROM events WHERE strpos(events::text, $1) > 0 UNION ALL SELECT 1 FROM rejections WHERE strpos(rejections::text, $1) > 0',
    [text],
  );
}

test('erasure removes content everywhere, and old checkpoints still verify', async () => {
  const tracks = await startTracks({ mode: 'serve' });
  const [gone, kept] = await tracks.record([anEvent({ author: NAME }), anEvent(), anEvent({ author: NAME })]);
  await tracks.post('/events', [anEvent({ author: NAME, mechanism: 'x' }), anEvent({ mechanism: 'x' })]);
  const saved = join(scratchFolder(), 'checkpoint');
  writeFileSync(saved, await (await tracks.request('/checkpoint')).text());

  expect(await tracks.erase({ author: [NAME] }, true)).toBe(2);
  expect(await tracks.events()).toHaveLength(3);
  expect(await tracks.erase({ author: [NAME] })).toBe(2);

  expect(await tracesOf(tracks, NAME)).toEqual([]);
  expect(await tracks.sql('SELECT salt FROM events WHERE id = $1', [gone.id])).toEqual([{ salt: null }]);
  expect(await tracks.events({}, 'id')).toEqual([{ id: kept.id }]);
  expect(await tracks.ask(`{ event(id: "${gone.id}") { id } }`)).toBeNull();
  expect(await tracks.ask('{ eventStats { count } }')).toEqual([{ count: 1 }]);
  expect(await tracks.rejections()).toHaveLength(1);
  expect(await tracks.events(ERASURES)).toMatchObject([
    {
      author: `key:${tracks.credentials.id}`,
      metadata: {
        reason: 'request 17',
        filterFields: ['author'],
        positions: [gone.position, gone.position + 2],
      },
    },
  ]);
  expect(await runCli(['verify', '--checkpoint', saved], tracks)).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('2 of them erased'),
  });
  expect((await tracks.post('/event', anEvent({ id: gone.id, author: NAME }))).body).toMatchObject({
    status: 409,
    detail: expect.stringContaining('erased'),
  });
  expect(await tracesOf(tracks, NAME)).toEqual([]);
});

test('it reaches the records of reads, but never its own records', async () => {
  const tracks = await startTracks({ mode: 'serve' });
  await tracks.events({ author: [NAME] });
  expect(await tracesOf(tracks, NAME)).toHaveLength(1);
  expect(await tracks.erase({ system: true, search: NAME })).toBe(1);
  expect(await tracesOf(tracks, NAME)).toEqual([]);
  expect(await tracks.erase(ERASURES)).toBe(0);
  expect(await tracks.events(ERASURES)).toHaveLength(1);
});

test.each([{}, { system: true }, { search: ' ' }, { metadata: {} }, { author: null }])(
  '%j is refused as empty',
  async (filter) => {
    await expect((await startTracks()).erase(filter)).rejects.toMatchObject({
      code: 'BAD_USER_INPUT',
      message: expect.stringContaining('empty'),
    });
  },
);

test("a scoped admin erases only their own tenant's events and rejections", async () => {
  const tracks = await startTracks({ mode: 'serve' });
  const events = ['acme', 'acme-labs'].map((organization) =>
    anEvent({ metadata: { organization, group: 'acme' } }),
  );
  await tracks.post('/events', [...events, ...events.map((event) => ({ ...event, action: 'x' }))]);
  const admin = await tracks.withKey({ role: 'admin', organization: 'acme' });
  await admin.post('/event', anEvent({ metadata: {} }));
  expect(await admin.erase({ from: '2020-01-01' })).toBe(1);
  expect(await admin.events({ system: true, object: ['Tracks.Rejections'] })).toMatchObject([
    { metadata: { rejections: 2 } },
  ]);
  expect(await tracks.events({}, 'organization')).toEqual([{ organization: 'acme-labs' }]);
  expect(await tracks.rejections()).toMatchObject([{ body: expect.stringContaining('acme-labs') }]);
});

test('retention erases by age, in batches, on two replicas beside live writes', async () => {
  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() - 40 * 86_400_000 });
  onTestFinished(() => vi.useRealTimers());
  const past = await startTracks();
  for (let batch = 0; batch < 3; batch++) await past.record(Array(900).fill(anEvent({ author: 'old' })));
  await past.create(anEvent({ author: NAME }));
  await past.erase({ author: [NAME] });
  vi.useRealTimers();

  const replicas = await Promise.all(
    [1, 2].map(() => startTracks({ databaseUrl: past.databaseUrl, retentionDays: 30 })),
  );
  await Promise.all(
    Array.from({ length: 40 }, (_, index) =>
      replicas[index % 2].create(anEvent({ date: '1990-01-01T00:00Z' })),
    ),
  );
  await expect
    .poll(() => past.events({}, 'author'), { timeout: 30_000 })
    .toEqual(Array(40).fill({ author: 'ana@example.com' }));
  expect((await past.events(ERASURES)).map(({ metadata }) => metadata.positions.length)).toEqual([
    1, 1000, 1000, 700,
  ]);
  expect((await runCli(['verify'], past)).code).toBe(0);
});

test('a search that erases matches whole words of metadata keys too, at any depth and in any case', async () => {
  const tracks = await startTracks();
  const withKey = (key) => anEvent({ metadata: { teams: [{ roles: { [key]: 'owner' } }] } });
  await tracks.record(['eve@example.org', 'To: ÉVE "(x)"', 'steve@example.org'].map(withKey));
  expect(await tracks.erase({ search: 'eam OR ole' })).toBe(0);
  expect(await tracks.erase({ search: 'eve@example.org' }, true)).toBe(1);
  expect(await tracks.erase({ search: 'eve@example.org OR "éve ""(x)"""' })).toBe(2);
  expect(await tracks.events()).toMatchObject([withKey('steve@example.org')]);
});

test('a search that erases spares what it finds only within a key or a role', async () => {
  const tracks = await startTracks();
  const events = [{ authorRole: 'manager' }, { authorRole: 'Nag' }, { objectId: 'snág' }].map(anEvent);
  await tracks.record([...events, ...events]);
  await asFirstRelease(tracks, 3);
  expect(await tracks.events({ search: 'nag' })).toHaveLength(6);
  expect(await tracks.erase({ search: 'object:* -nag' })).toBe(0);
  expect(await tracks.erase({ search: 'nag' })).toBe(4);
  expect(await tracks.events()).toMatchObject([events[0], events[0]]);
});

test("erased text leaves the planner's statistics", async () => {
  const tracks = await startTracks();
  await tracks.post(
    '/events',
    ['WEB', 'FAX'].flatMap((mechanism) =>
      Array(20).fill(anEvent({ author: NAME, authorIp: '10.2.3.4', mechanism })),
    ),
  );
  await asFirstRelease(tracks, 10);
  await tracks.sql('ANALYZE events');
  const quoted = () =>
    tracks.sqlOnAllNodes(
      `SELECT attname FROM pg_stats WHERE pg_stats::text ~* $1
       UNION ALL SELECT statistics_name FROM pg_stats_ext_exprs WHERE pg_stats_ext_exprs::text ~* $1`,
      [`${NAME}|10[.]2[.]3[.]4`],
    );
  expect(await quoted()).toContainEqual({ attname: 'author' });
  await tracks.erase({ author: [NAME] });
  expect(await quoted()).toEqual([]);
});
