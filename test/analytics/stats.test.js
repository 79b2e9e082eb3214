import { beforeAll, expect, test } from 'vitest';
import { eventGenerator } from '../support/generate.js';
import { anEvent, startTracks, useTracks } from '../support/tracks.js';

const tracks = useTracks();
const STATS = `query ($filter: EventFilter, $groupBy: [Dimension!], $interval: Interval, $timeZone: String, $limit: Int) {
  eventStats(filter: $filter, groupBy: $groupBy, interval: $interval, timeZone: $timeZone, limit: $limit) { bucket keys count authors }
}`;
const generate = eventGenerator(9);
const events = Array.from({ length: 900 }, (_, index) =>
  generate(Date.parse('2025-03-05T00:00Z') + index * 3_000_000),
);
beforeAll(() => tracks.record(events));

test.each(['UTC', 'America/New_York', 'Europe/Paris', 'Asia/Kathmandu', 'CET'])(
  'daily counts in %s match a count made here',
  async (timeZone) => {
    const day = (date) => new Date(date).toLocaleDateString('sv', { timeZone });
    const groups = {};
    for (const { date, action, mechanism, metadata, author } of events) {
      const key = [day(date), action, mechanism, metadata.organization].join();
      groups[key] = [...(groups[key] ?? []), author];
    }
    const stats = await tracks.ask(STATS, {
      groupBy: ['ACTION', 'MECHANISM', 'ORGANIZATION'],
      interval: 'DAY',
      timeZone,
    });
    expect(
      Object.fromEntries(
        stats.map(({ bucket, keys, count, authors }) => [[day(bucket), ...keys].join(), [count, authors]]),
      ),
    ).toEqual(
      Object.fromEntries(
        Object.entries(groups).map(([key, authors]) => [key, [authors.length, new Set(authors).size]]),
      ),
    );
    expect(
      new Set(stats.map(({ bucket }) => new Date(bucket).toLocaleTimeString('sv', { timeZone }))),
    ).toEqual(new Set(['00:00:00']));
  },
);

test('buckets are right where clocks go back', async () => {
  const own = await startTracks();
  await own.record(
    [
      '2025-11-02T04:30Z',
      '2025-11-02T05:30Z',
      '2025-11-02T06:30Z',
      '2025-11-03T04:30Z',
      '2025-11-03T05:00Z',
    ].map((date) => anEvent({ date })),
  );
  const buckets = async (interval, timeZone) =>
    (await own.ask(STATS, { interval, timeZone })).map(
      ({ bucket, count }) => `${bucket.slice(5, 16)} ${count}`,
    );
  expect(await buckets('DAY', 'America/New_York')).toEqual(['11-02T04:00 4', '11-03T05:00 1']);
  expect(await buckets('DAY', 'America/Havana')).toEqual(['11-02T04:00 4', '11-03T05:00 1']);
  expect((await buckets('HOUR', 'America/New_York')).slice(0, 3)).toEqual([
    '11-02T04:00 1',
    '11-02T05:00 1',
    '11-02T06:00 1',
  ]);
  expect(await buckets('WEEK', 'America/New_York')).toEqual(['10-27T04:00 4', '11-03T05:00 1']);
});

test('a limit keeps the largest groups', async () => {
  const counts = async (limit) =>
    (await tracks.ask(STATS, { groupBy: ['OBJECT'], interval: 'WEEK', limit }))
      .map(({ count }) => count)
      .sort((a, b) => b - a);
  expect(await counts(4)).toEqual((await counts()).slice(0, 4));
});

test('an event counts once under each of its findings, and a missing key is null', async () => {
  const own = await startTracks();
  await own.record([
    anEvent({ metadata: {} }),
    anEvent({ object: 'x', metadata: { password: 'a', token: 'b' } }),
  ]);
  expect(
    (await own.ask(STATS, { groupBy: ['FINDING', 'GROUP'] })).map(({ keys, count }) => [...keys, count]),
  ).toEqual([
    ['OBJECT_NAMING', null, 1],
    ['SECRET_REDACTED', null, 1],
    [null, null, 1],
  ]);
});

test('with no grouping there is one total, even of nothing', async () => {
  expect(await tracks.ask(STATS)).toEqual([
    { bucket: null, keys: [], count: 900, authors: new Set(events.map(({ author }) => author)).size },
  ]);
  expect(await tracks.ask(STATS, { filter: { author: [] } })).toEqual([
    { bucket: null, keys: [], count: 0, authors: 0 },
  ]);
});

test.each([
  [{ timeZone: 'Mars/Olympus' }, 'timeZone: is not an IANA'],
  [{ timeZone: '+02:00' }, 'timeZone: is not an IANA'],
  [{ groupBy: ['ACTION', 'AUTHOR', 'OBJECT', 'GROUP'] }, '3 dimensions'],
  [{ limit: 0 }, 'limit: must be from 1'],
])('%j is refused', async (variables, message) => {
  await expect(tracks.ask(STATS, variables)).rejects.toThrow(message);
});

test('too many groups is an error, not a shorter list', async () => {
  const own = await startTracks();
  for (let batch = 0; batch < 11; batch++)
    await own.record(Array.from({ length: 1000 }, (_, index) => anEvent({ author: `${batch}-${index}` })));
  await expect(own.ask(STATS, { groupBy: ['AUTHOR'] })).rejects.toMatchObject({ code: 'TOO_LARGE' });
});
