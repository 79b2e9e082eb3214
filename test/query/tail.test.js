import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { startCli } from '../support/cli.js';
import { anEvent, startTracks } from '../support/tracks.js';

async function take(stream, count) {
  const positions = [];
  while (positions.length < count) positions.push((await stream.next()).data.eventAdded.position);
  return positions;
}

test('a subscriber gets matching events from now on, through any replica, backdated or not', async () => {
  const first = await startTracks();
  const second = await startTracks({ databaseUrl: first.databaseUrl });
  await first.create(anEvent());
  const stream = await first.subscribe({ search: 'author:ana@example.com' });
  await second.record([anEvent({ date: '1999-01-01T00:00Z' }), anEvent({ author: 'bo' }), anEvent()]);
  expect(await take(stream, 2)).toEqual([1, 3]);
  await stream.close();
});

test('it resumes after a position with no gap or repeat, while writes go on', async () => {
  const tracks = await startTracks();
  await tracks.record(Array(300).fill(anEvent()));
  const writing = Promise.all(Array.from({ length: 100 }, () => tracks.create(anEvent())));
  const stream = await tracks.subscribe({}, 9);
  expect(await take(stream, 390)).toEqual([...Array(400).keys()].slice(10));
  await Promise.all([writing, stream.close()]);
});

test('the server does not read ahead of a slow subscriber', async () => {
  const tracks = await startTracks();
  const bulky = Array(250).fill(anEvent({ metadata: { text: 'x'.repeat(40_000) } }));
  for (let batch = 0; batch < 4; batch++) await tracks.record(bulky);
  await tracks.record([anEvent({ author: 'erased meanwhile' }), anEvent()]);
  const stream = await tracks.subscribe({}, -1);
  await sleep(2000);
  // Had the server buffered the backlog, this event would still be delivered.
  await tracks.erase({ author: ['erased meanwhile'] });
  expect((await take(stream, 1001)).slice(-2)).toEqual([999, 1001]);
  await stream.close();
});

test('a stream says so when the server shuts down', async () => {
  const tracks = await startTracks();
  const stream = await tracks.subscribe({});
  await tracks.server.close();
  expect((await stream.next()).errors[0].extensions.code).toBe('UNAVAILABLE');
});

test('`tracks tail` prints NDJSON, and carries on across a restart', async () => {
  const before = await startTracks();
  await before.record([anEvent(), anEvent({ author: '\x1b[2J\u009b\u2028', outcome: 'DENIED' })]);
  const tail = startCli(['tail', '--after-position', '0'], { env: before.env });
  const printed = () =>
    tail.stdout
      .split('\n')
      .slice(0, -1)
      .map((line) => JSON.parse(line));
  await expect
    .poll(printed, { timeout: 20_000 })
    .toMatchObject([{ position: 1, author: '\x1b[2J\u009b\u2028', object_id: 'v-1', outcome: 'DENIED' }]);
  await before.server.close();
  const after = await startTracks({ databaseUrl: before.databaseUrl, port: new URL(before.url).port });
  await after.create(anEvent());
  await expect.poll(printed, { timeout: 20_000 }).toMatchObject([{ position: 1 }, { position: 2 }]);
  expect(tail.stdout.replaceAll('\n', '')).not.toMatch(/\p{Cc}/u);
  expect(await startCli(['tail', '--search', 'x:y'], { env: before.env }).done).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('unknown field'),
  });
});
