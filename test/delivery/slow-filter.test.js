import { expect, test } from 'vitest';
import { startWebhook } from '../support/receivers.js';
import { anEvent, startTracks } from '../support/tracks.js';

test('a filter too slow for a whole span of the log still gets through it', async () => {
  const first = await startTracks();
  const events = await first.record([...Array(200).fill(anEvent()), anEvent({ objectId: 'needle' })]);
  await first.server.close();
  // Found first on the path, it makes a text search take 10 ms an event.
  await first.sql(`
    CREATE FUNCTION slowly(text, text) RETURNS boolean LANGUAGE sql
      AS 'SELECT $1 OPERATOR(pg_catalog.~~) $2 FROM pg_sleep(0.01)';
    CREATE OPERATOR public.~~ (FUNCTION = slowly, LEFTARG = text, RIGHTARG = text);
    ALTER DATABASE ${new URL(first.databaseUrl).pathname.slice(1)} SET search_path = public, pg_catalog`);
  const tracks = await startTracks({ databaseUrl: first.databaseUrl, statementTimeoutMs: 1000 });
  const receiver = await startWebhook();
  const { settings } = receiver;
  await tracks.ask('mutation ($input: StreamInput!) { createStream(input: $input) { secret } }', {
    input: { name: 'sparse', ...settings, filter: { search: 'needle' }, afterPosition: -1 },
  });
  await expect.poll(() => receiver.events, { timeout: 100_000 }).toEqual(events.slice(-1));
}, 120_000);
