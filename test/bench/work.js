// The requests that are measured, for us and for the peer.
import { createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { searchTextOf } from '../../dist/event/search-text.js';
import { eventGenerator, seededRandom } from '../support/generate.js';
import { sql } from '../support/sql.js';
import { load } from './load.js';

export const FIRST_DATE = Date.parse('2023-01-01T00:00:00Z');
/** Five million events fill two years. */
export const STEP_MS = (730 * 86_400_000) / 5e6;

/** The same seed gives the same events. */
export function eventStream(seed, generator = eventGenerator) {
  const generate = generator(seed);
  let index = 0;
  return () => generate(FIRST_DATE + index++ * STEP_MS);
}

export function writeEventFile(file, count, next) {
  function* chunks() {
    for (let done = 0; done < count; done += 1000) yield batchOf(next);
  }
  return pipeline(chunks(), createWriteStream(file));
}

function batchOf(next) {
  return Array.from({ length: 1000 }, () => `${JSON.stringify(next())}\n`).join('');
}

export function graphql(query, variables) {
  return { path: '/graphql', body: () => JSON.stringify({ query, variables: variables() }) };
}

export async function ask({ url, key }, query, variables) {
  const headers = { 'content-type': 'application/json', authorization: `Bearer ${key}` };
  const { data, errors } = await (
    await fetch(`${url}/graphql`, { method: 'POST', headers, body: JSON.stringify({ query, variables }) })
  ).json();
  if (errors) throw new Error(errors[0].message);
  return data;
}

/** The peer is handed the columns that we must work out. The lean one has no use for a search text. */
export function peerRow(event, { kind }) {
  const { organization, group } = event.metadata;
  return { ...event, organization, group, searchText: kind === 'full' ? searchTextOf(event) : undefined };
}

export const writes = {
  createEvent: (next) =>
    graphql('mutation ($input: EventInput!) { createEvent(input: $input) { id } }', () => ({
      input: next(),
    })),
  postEvent: (next) => ({ path: '/event', body: () => JSON.stringify(next()) }),
  postEvents: (next) => ({ path: '/events', body: () => batchOf(next), events: 1000 }),
  peer: (next, peer) =>
    graphql(
      'mutation ($input: EventInput!) { createEvent(input: { event: $input }) { event { rowId } } }',
      () => ({ input: peerRow(next(), peer) }),
    ),
};

export const NODE_FIELDS = 'date author action object objectId mechanism metadata';

/** Returns one turn of reading pages of 50 from `field`, whose `$name` is an organization. */
export function readPages(server, field, seconds) {
  const random = seededRandom(3);
  const selection = `{ nodes { ${NODE_FIELDS} } pageInfo { hasNextPage endCursor } }`;
  const variables = () => ({ name: `org${1 + Math.floor(random() * 100)}` });
  return () =>
    load(server, {
      ...graphql(`query ($name: String!) { ${field} ${selection} }`, variables),
      connections: 10,
      seconds,
      check(reply) {
        if (reply.split('"mechanism"').length !== 51) throw new Error('A page did not have 50 events.');
      },
    });
}

/** Runs `action`, and fails unless it stored exactly the number of events that it returns as `count`. */
export async function counting({ database }, action) {
  const [{ last }] = await sql(database, 'SELECT coalesce(max(position), -1) AS last FROM events');
  const result = await action();
  const [{ stored }] = await sql(
    database,
    'SELECT count(*)::int AS stored FROM events WHERE position > $1 AND system IS NOT TRUE',
    [last],
  );
  if (stored !== result.count)
    throw new Error(`${result.count} events were acknowledged, but ${stored} were stored.`);
  return result;
}

export function writeLoad(servers, { events = 1, ...work }, options) {
  return counting([servers].flat()[0], async () => {
    const result = await load(servers, { ...work, ...options });
    return { ...result, count: result.count * events, rate: result.rate * events };
  });
}

/** Does now what PostgreSQL would otherwise do in the middle of somebody's turn. */
export async function settle(...servers) {
  for (const { database } of servers) await sql(database, 'VACUUM (ANALYZE) events');
  await sql(servers[0].database, 'CHECKPOINT');
}
