import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { detailedGenerator } from '../support/generate.js';
import { sql } from '../support/sql.js';
import { analytics } from './analytics.js';
import { peakMemory } from './lab.js';
import { load } from './load.js';
import { absolute, addRow, compare, figure, interleave } from './report.js';
import {
  ask,
  counting,
  eventStream,
  FIRST_DATE,
  graphql,
  NODE_FIELDS,
  STEP_MS,
  settle,
  writeEventFile,
  writeLoad,
  writes,
} from './work.js';

const PAGE = `query ($filter: EventFilter, $after: String) {
  events(filter: $filter, after: $after, first: 50) { nodes { ${NODE_FIELDS} } pageInfo { hasNextPage endCursor } }
}`;
const DAILY =
  'query ($filter: EventFilter) { eventStats(filter: $filter, interval: DAY) { bucket count authors } }';

const dateAt = (index) => new Date(FIRST_DATE + index * STEP_MS).toISOString();

/** Imports, exports and verifies `measured` events for their memory, then fills the log to `size`. */
async function buildLog(lab, measured, size) {
  const file = join(lab.folder, 'events.ndjson');
  const next = eventStream(6, detailedGenerator);
  await writeEventFile(file, measured, next);
  let server = await lab.tracks();
  const memory = {};
  for (const args of [['import', file], ['export', '--output', file], ['verify']]) {
    const count = args[0] === 'import' ? measured : 0;
    const { megabytes } = await counting(server, async () => ({
      count,
      ...(await lab.command(server, ...args)),
    }));
    memory[`\`tracks ${args[0]}\``] = megabytes;
    if (args[0] !== 'verify') memory[`the server during ${args[0]}`] = peakMemory(server.pid);
    await server.stop();
    server = await lab.tracks(server.database);
  }
  rmSync(file);
  await writeLoad(server, writes.postEvents(next), { connections: 2, requests: (size - measured) / 1000 });
  return { server, memory, size, next };
}

async function comparePages(small, large, rounds) {
  // Both logs begin with the same events, so one session and one span of dates serve for both.
  const [session] = await sql(
    small.server.database,
    'SELECT session_id AS id, max(date) AS last FROM events WHERE position < $1 GROUP BY 1 ORDER BY count(*) DESC LIMIT 1',
    [small.size / 2],
  );
  const filters = {
    organization: { organization: ['org7'] },
    group: { group: ['mobile-12'] },
    author: { author: ['user3@org9.example'] },
    'object and id': { object: ['Group.Findings'], objectId: ['platform-5'] },
    session: { sessionId: [session.id] },
    dates: { from: dateAt(small.size * 0.1), to: dateAt(small.size * 0.9) },
  };
  for (const [name, filter] of Object.entries(filters)) {
    const sides = {};
    for (const [label, { server, size }] of Object.entries({ small, large })) {
      const middle =
        { session: new Date(session.last - 6 * 3_600_000), dates: dateAt(small.size / 2) }[name] ??
        dateAt(size / 2);
      const { events } = await ask(server, PAGE, { filter: { ...filter, to: middle } });
      const deep = name === 'session' ? (await ask(server, PAGE, { filter })).events : events;
      for (const [depth, after] of Object.entries({ first: null, deep: deep.pageInfo.endCursor })) {
        const check = (reply) =>
          reply.includes('"mechanism"') || fail(`The ${depth} page by ${name} is empty.`);
        sides[`${label} ${depth}`] = () =>
          load(server, { ...graphql(PAGE, () => ({ filter, after })), connections: 1, requests: 100, check });
      }
    }
    const results = await interleave(rounds, sides);
    for (const depth of ['first', 'deep']) {
      const work = [`Page by ${name}, ${depth}`, `at ${figure(small.size)}`];
      compare(work, 'p50', results[`large ${depth}`], results[`small ${depth}`], { atMost: 1.5 });
    }
  }
}

function fail(message) {
  throw new Error(message);
}

/** Each round asks for something new, so that no answer comes from the round before. */
async function timeSearches({ server, size }, rounds) {
  const positions = Array.from({ length: rounds * 2 }, (_, index) =>
    Math.floor((size * (index + 0.5)) / (rounds * 2)),
  );
  const rare = await sql(
    server.database,
    "SELECT metadata ->> 'request' AS request FROM events WHERE position = ANY ($1)",
    [positions],
  );
  let month = 0;
  const searches = {
    'A rare metadata value': () => [PAGE, { metadata: { request: rare.pop().request } }],
    'Rare free text': () => [PAGE, { search: rare.pop().request }],
    "A month's daily statistics for the largest organization": () => {
      const start = Math.floor((size * month++) / (rounds + 1));
      return [
        DAILY,
        { organization: ['org1'], from: dateAt(start), to: dateAt(start + (31 * 86_400_000) / STEP_MS) },
      ];
    },
  };
  for (const [work, make] of Object.entries(searches)) {
    const times = [];
    for (let round = 0; round < rounds; round++) {
      const [query, filter] = make();
      const started = performance.now();
      const { events, eventStats } = await ask(server, query, { filter });
      times.push(performance.now() - started);
      if ((events?.nodes ?? eventStats).length === 0) fail(`${work}: nothing was found.`);
    }
    absolute(work, times, ' ms', { atMost: 1000 });
  }
}

/** Runs `work` while an export streams and a statistics query repeats. Either failing ends the run. */
async function besideReads(server, size, work) {
  const stop = new AbortController();
  async function exportAll() {
    while (!stop.signal.aborted) {
      const response = await fetch(`${server.url}/export`, {
        headers: { authorization: `Bearer ${server.key}` },
      });
      if (!response.ok) fail(`The export failed with ${response.status}.`);
      for await (const _chunk of response.body) if (stop.signal.aborted) break;
    }
  }
  async function countAll() {
    const filter = { organization: ['org1'], from: dateAt(size * 0.4), to: dateAt(size * 0.6) };
    while (!stop.signal.aborted) await ask(server, DAILY, { filter });
  }
  return (await Promise.all([work().finally(() => stop.abort()), exportAll(), countAll()]))[0];
}

async function reportDisk({ server, size }) {
  const [disk] = await sql(
    server.database,
    `SELECT pg_table_size('events') AS rows, pg_indexes_size('events') AS indexes, pg_total_relation_size('rollups') AS rollups`,
  );
  const each = (bytes) => figure(bytes / size);
  addRow('Bytes on disk per event: rows + indexes + rollups', Object.values(disk).map(each).join(' + '));
  const indexes = await sql(
    server.database,
    `SELECT indexrelid::regclass::text AS name, pg_relation_size(indexrelid) AS bytes FROM pg_index
     WHERE indrelid = 'events'::regclass ORDER BY bytes DESC`,
  );
  const listed = indexes
    .filter(({ bytes }) => bytes >= size)
    .map(({ name, bytes }) => `${name.replace(/^events_(by_|of_)?/, '')} ${each(bytes)}`);
  addRow('Each index', listed.join(', '));
}

export async function scale(lab, { rounds, seconds, events }) {
  const small = await buildLog(lab, events / 50, events / 10);
  const large = await buildLog(lab, events / 5, events);
  await analytics(lab, { small, large, rounds });
  await settle(small.server, large.server);
  for (const [name, megabytes] of Object.entries(large.memory)) {
    const ratio = megabytes / small.memory[name];
    const work = `Peak memory of ${name}, ${figure(events / 5)} events`;
    addRow(
      work,
      `${figure(megabytes)} MB`,
      `${figure(small.memory[name])} MB for ${figure(events / 50)}`,
      `${figure(ratio)}×`,
      '≤ 1.25×, < 300 MB',
      ratio <= 1.25 && megabytes < 300 ? 'yes' : '**no**',
    );
  }
  await reportDisk(large);
  await comparePages(small, large, rounds);
  await timeSearches(large, rounds);

  const empty = await lab.tracks();
  const write = (server, next) => writeLoad(server, writes.postEvent(next), { connections: 100, seconds });
  const emptyNext = eventStream(7, detailedGenerator);
  const results = await interleave(rounds, {
    empty: () => write(empty, emptyNext),
    large: () => write(large.server, large.next),
    beside: () => besideReads(large.server, events, () => write(large.server, large.next)),
  });
  compare(['`POST /event`, 100 connections', 'on a new log'], 'rate', results.large, results.empty, {
    atLeast: 0.7,
  });
  compare(
    ['`POST /event` during an export and statistics', 'without them'],
    'rate',
    results.beside,
    results.large,
    {
      atLeast: 0.5,
    },
  );
  await Promise.all([small.server.stop(), large.server.stop(), empty.stop()]);
}
