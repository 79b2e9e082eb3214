import { createReadStream, createWriteStream } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import pg from 'pg';
import copy from 'pg-copy-streams';
import { sql } from '../support/sql.js';
import { absolute, compare, interleave } from './report.js';
import {
  counting,
  eventStream,
  peerRow,
  readPages,
  settle,
  writeEventFile,
  writeLoad,
  writes,
} from './work.js';

/** The targets are set against the lean peer. */
function compareWithPeers(work, measure, ours, { lean, full }, target) {
  compare([work, 'for the lean peer'], measure, ours, lean, target);
  compare([work, 'for the full peer'], measure, ours, full);
}

export async function singleWrites(lab, { rounds, seconds }) {
  const [ours, lean, full] = [await lab.tracks(), await lab.peer('lean'), await lab.peer('full')];
  const [next, leanNext, fullNext] = [eventStream(1), eventStream(1), eventStream(1)];
  const at = (connections) => ({
    createEvent: () => writeLoad(ours, writes.createEvent(next), { connections, seconds }),
    postEvent: () => writeLoad(ours, writes.postEvent(next), { connections, seconds }),
    lean: () => writeLoad(lean, writes.peer(leanNext, lean), { connections, seconds }),
    full: () => writeLoad(full, writes.peer(fullNext, full), { connections, seconds }),
  });
  const busy = await interleave(rounds, at(100));
  compareWithPeers('`createEvent`, 100 connections', 'rate', busy.createEvent, busy, { atLeast: 2 });
  compareWithPeers('`createEvent`, 100 connections, p99', 'p99', busy.createEvent, busy, { atMost: 1 });
  compareWithPeers('`POST /event`, 100 connections', 'rate', busy.postEvent, busy, { atLeast: 3 });
  const lone = await interleave(rounds, at(1));
  compareWithPeers('`createEvent`, one connection, median', 'p50', lone.createEvent, lone, { atMost: 1 });
  compareWithPeers('`POST /event`, one connection, median', 'p50', lone.postEvent, lone, { atMost: 1 });
  await Promise.all([ours.stop(), lean.stop(), full.stop()]);
}

/** With the same events as `pages` gives us. */
async function filledPeer(lab, kind) {
  const peer = await lab.peer(kind);
  const next = eventStream(2);
  const columns = `action text, author text, date timestamptz, mechanism text, object text, "objectId" text, "sessionId" text,
    metadata jsonb, organization text, "group" text, "searchText" text`;
  await sql(
    peer.database,
    `INSERT INTO events (action, author, date, mechanism, object, object_id, session_id, metadata, organization, "group", search_text)
     SELECT * FROM jsonb_to_recordset($1) AS row (${columns})`,
    [JSON.stringify(Array.from({ length: 100_000 }, () => peerRow(next(), peer)))],
  );
  return peer;
}

export async function pages(lab, { rounds, seconds }) {
  const ours = await lab.tracks();
  await writeLoad(ours, writes.postEvents(eventStream(2)), { connections: 2, requests: 100 });
  const [lean, full] = [await filledPeer(lab, 'lean'), await filledPeer(lab, 'full')];
  await settle(ours, lean, full);
  const peerPage =
    'allEvents(condition: { organization: $name }, orderBy: [DATE_DESC, POSITION_DESC], first: 50)';
  const results = await interleave(rounds, {
    ours: readPages(ours, 'events(filter: { organization: [$name] }, first: 50)', seconds),
    lean: readPages(lean, peerPage, seconds),
    full: readPages(full, peerPage, seconds),
  });
  compareWithPeers('Filtered page of 50, 10 connections', 'rate', results.ours, results, { atLeast: 1 });
  await Promise.all([ours.stop(), lean.stop(), full.stop()]);
}

async function copyFile(url, statement, file) {
  const client = new pg.Client(url);
  await client.connect();
  const started = performance.now();
  if (statement.includes('STDIN')) await pipeline(createReadStream(file), client.query(copy.from(statement)));
  else await pipeline(client.query(copy.to(statement)), createWriteStream(file));
  const seconds = (performance.now() - started) / 1000;
  await client.end();
  return seconds;
}

/** Each side loads the same events into an empty log of its own. COPY is given finished rows. */
export async function bulk(lab, { rounds }) {
  const count = 100_000;
  const [events, rows] = [join(lab.folder, 'bulk.ndjson'), join(lab.folder, 'bulk.copy')];
  await writeEventFile(events, count, eventStream(4));
  const onEmptyLog = (work) => async () => {
    const server = await lab.tracks();
    const result = await counting(server, () => work(server));
    await server.stop();
    await sql(server.database, 'DROP TABLE events');
    return result;
  };
  const timed = (seconds) => ({ count, rate: count / seconds });
  const results = await interleave(Math.min(rounds, 3), {
    import: onEmptyLog(async (server) => {
      const { seconds } = await lab.command(server, 'import', events);
      await copyFile(server.database, 'COPY (SELECT * FROM events WHERE NOT system) TO STDOUT', rows);
      return timed(seconds);
    }),
    post: onEmptyLog((server) =>
      writeLoad(server, writes.postEvents(eventStream(4)), { connections: 2, requests: count / 1000 }),
    ),
    copy: onEmptyLog(async (server) => {
      // Its checkpoints would rightly object to rows that were hashed for another log.
      await server.stop();
      return timed(await copyFile(server.database, 'COPY events FROM STDIN', rows));
    }),
  });
  compare(['`POST /events`', 'for `COPY`'], 'rate', results.post, results.copy, { atLeast: 0.4 });
  compare(['`tracks import`', 'for `COPY`'], 'rate', results.import, results.copy, { atLeast: 0.4 });
}

export async function replicas(lab, { rounds, seconds }) {
  const first = await lab.tracks();
  const second = await lab.tracks(first.database);
  const next = eventStream(5);
  const through = (servers) => () =>
    writeLoad(servers, writes.postEvent(next), { connections: 100, seconds });
  const results = await interleave(rounds, { two: through([first, second]), one: through(first) });
  compare(['`POST /event` through two servers', 'through one'], 'rate', results.two, results.one, {
    atLeast: 0.8,
  });
  await Promise.all([first.stop(), second.stop()]);
}

export async function startup(lab, { rounds }) {
  let folders = 0;
  const start = (name) => async () => {
    const server = await lab.embedded(join(lab.folder, name()));
    await server.stop();
    return server.startupMs;
  };
  const results = await interleave(rounds, {
    fresh: start(() => `fresh-${folders++}`),
    again: start(() => 'again'),
  });
  absolute('Start-up with the embedded database, first time', results.fresh, ' ms');
  absolute('Start-up with the embedded database, later', results.again, ' ms');
}
