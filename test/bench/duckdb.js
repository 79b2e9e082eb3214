// The same events in DuckDB's memory, and the first screen's counts of them.
import { createWriteStream, rmSync } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { DuckDBInstance } from '@duckdb/node-api';
import pg from 'pg';
import copy from 'pg-copy-streams';

const COLUMNS = 'date, organization, action, mechanism, outcome, object, author';

export async function openDuckDb(lab, { database }) {
  const file = join(lab.folder, 'counted.csv');
  const client = new pg.Client(database);
  await client.connect();
  const rows = copy.to(
    `COPY (SELECT ${COLUMNS} FROM events WHERE NOT system) TO STDOUT (FORMAT csv, HEADER)`,
  );
  await pipeline(client.query(rows), createWriteStream(file)).finally(() => client.end());
  const instance = await DuckDBInstance.create(':memory:', { autoinstall_known_extensions: 'false' });
  const connection = await instance.connect();
  await connection.run('CREATE TABLE events AS FROM read_csv($1)', [file]);
  rmSync(file);
  const read = async (statement) => (await connection.runAndReadAll(statement)).getRowsJS();

  /** Each statement uses every core, so they go one after another. */
  async function firstScreen({ organization }, interval, timeZone) {
    const events = `FROM events ${organization ? `WHERE organization = '${organization}'` : ''}`;
    // Without a zone, it is several times as fast.
    const bucket = `date_trunc('${interval}', ${timeZone === 'UTC' ? 'make_timestamp(epoch_us(date))' : 'date'})`;
    await connection.run(`SET TimeZone = '${timeZone}'`);
    const [[count, authors]] = await read(`SELECT count(*), count(DISTINCT author) ${events}`);
    const buckets = await read(`SELECT ${bucket}, action, count(*) ${events} GROUP BY ALL`);
    const tops = [];
    for (const field of ['author', 'object', 'mechanism', 'outcome']) {
      const top = await read(`SELECT ${field}, count(*) ${events} GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT 5`);
      tops.push(top.map(([key, events]) => [key, Number(events)]));
    }
    const bars = buckets.map(([, , events]) => Number(events)).sort((left, right) => left - right);
    return { interval, total: { count: Number(count), authors: Number(authors) }, bars, tops };
  }

  function close() {
    connection.closeSync();
    instance.closeSync();
  }
  return { firstScreen, close };
}
