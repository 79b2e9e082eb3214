import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished } from 'vitest';
import { runCli } from '../support/cli.js';
import { sql } from '../support/sql.js';
import { anEvent, clientOf } from '../support/tracks.js';

/** 50 clients. Most give an id and retry until acknowledged; every fifth gives none and never retries. */
export function startWriters(urls, key, longestMs = 150_000) {
  const acknowledged = new Map();
  const through = urls.map(() => 0);
  const unexpected = [];
  let deadline = Date.now() + longestMs;
  let stopping = false;

  async function attempt(server, event, overGraphql) {
    const client = clientOf(urls[server], key);
    const query = 'mutation ($input: EventInput!) { createEvent(input: $input) { position } }';
    const reply = await (overGraphql
      ? client.post('/graphql', { query, variables: { input: event } })
      : client.post('/event', event)
    ).catch(() => undefined);
    const position = reply?.body.position ?? reply?.body.data?.createEvent.position;
    if (position === undefined) {
      if (reply && reply.status !== 503) unexpected.push(reply.body);
      return sleep(50, false);
    }
    acknowledged.set(event.objectId, position);
    return ++through[server];
  }

  const clients = Array.from({ length: 50 }, async (_, client) => {
    for (let turn = client; !stopping && Date.now() < deadline; turn++) {
      const event = anEvent({ objectId: randomUUID(), id: client % 5 ? randomUUID() : undefined });
      while (!(await attempt(turn % urls.length, event, client % 2)) && event.id && Date.now() < deadline)
        turn++;
    }
  });
  onTestFinished(() => {
    deadline = 0;
  });

  return {
    acknowledged,
    /** Waits until every server has acknowledged more writes. */
    async progress(writes = 100) {
      const before = [...through];
      await expect
        .poll(() => through.every((count, server) => count > before[server] + writes), {
          timeout: 40_000,
          interval: 20,
        })
        .toBe(true);
    },
    async finishAndCheck(databaseUrl) {
      stopping = true;
      await Promise.all(clients);
      expect(unexpected).toEqual([]);
      const rows = await sql(
        databaseUrl,
        'SELECT position::int, coalesce(CASE WHEN NOT system THEN object_id END, id::text) AS name FROM events ORDER BY position',
      );
      expect(rows.findIndex(({ position }, index) => position !== index)).toBe(-1);
      expect(new Set(rows.map(({ name }) => name)).size).toBe(rows.length);
      expect([...acknowledged].filter(([name, position]) => rows[position]?.name !== name)).toEqual([]);
      expect(await runCli(['verify'], { env: { DATABASE_URL: databaseUrl } })).toMatchObject({ code: 0 });
      return acknowledged.size;
    },
  };
}
