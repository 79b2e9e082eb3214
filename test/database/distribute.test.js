// What can be tried without Citus. The rest is in test/citus.
import { randomUUID } from 'node:crypto';
import { expect, test } from 'vitest';
import { runCli } from '../support/cli.js';
import { anEvent, isOnCitus, startTracks } from '../support/tracks.js';

test('distribute needs a Citus coordinator, and says so', async () => {
  expect(await runCli(['distribute'])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('Set DATABASE_URL'),
  });
  const tracks = await startTracks();
  const { stdout, stderr } = await runCli(['distribute'], { env: tracks.env });
  expect(stdout + stderr).toContain(isOnCitus ? 'distributed already' : 'has no Citus');
});

test('without the unique index, which shards cannot have, an id is still stored once', async () => {
  const tracks = await startTracks();
  const event = anEvent({ id: randomUUID() });
  const [{ position }] = await tracks.record([event]);
  await tracks.sql('ALTER TABLE events ADD COLUMN IF NOT EXISTS segment bigint');
  await tracks.sql('DROP INDEX IF EXISTS events_id_key');
  await tracks.sql('CREATE INDEX IF NOT EXISTS events_by_id ON events (id)');
  // By itself and without repeats, a server stops looking ids up before it appends.
  for (let commit = 0; commit < 6; commit++) await tracks.record([anEvent()]);
  expect(await tracks.record([event])).toMatchObject([{ position }]);
});
