// The first release's server, on a large log that it wrote itself.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { detailedGenerator } from '../support/generate.js';
import { sql } from '../support/sql.js';
import { eventStream, settle, writeLoad, writes } from './work.js';

const RELEASE_COMMIT = 'e589975';
const REPOSITORY = fileURLToPath(new URL('../..', import.meta.url));

function buildRelease(lab) {
  const checkout = join(lab.folder, 'release');
  const archive = `${checkout}.tar`;
  const run = (program, args, cwd) => execFileSync(program, args, { cwd, stdio: ['ignore', 2, 2] });
  mkdirSync(checkout);
  run('git', ['archive', '--output', archive, RELEASE_COMMIT], REPOSITORY);
  run('tar', ['-xf', archive], checkout);
  run('npm', ['run', 'build'], checkout);
  return checkout;
}

/** The release knows of no outcomes. */
export function releaseEvents() {
  const next = eventStream(8, detailedGenerator);
  return () => ({ ...next(), outcome: undefined });
}

/** To build an index once is faster than to keep it up, and leaves the rows as they would have been. */
async function withoutIndexes({ database }, work) {
  const indexes = await sql(
    database,
    `SELECT indexrelid::regclass::text AS name, pg_get_indexdef(indexrelid) AS definition
     FROM pg_index WHERE indrelid = 'events'::regclass AND NOT indisunique`,
  );
  await sql(database, `DROP INDEX ${indexes.map(({ name }) => name).join(', ')}`);
  await work();
  for (const { definition } of indexes)
    await sql(database, `SET maintenance_work_mem = '1GB'; ${definition}`);
}

/** Without a `checkout`, the release is built from this repository's history. */
export async function serveReleaseLog(lab, { checkout = buildRelease(lab), events, next }) {
  const cli = resolve(checkout, 'dist/cli/main.js');
  if (!existsSync(cli)) throw new Error(`--release must be a built checkout, but ${cli} does not exist.`);
  const server = await lab.tracks(undefined, cli);
  await withoutIndexes(server, () =>
    writeLoad(server, writes.postEvents(next), { connections: 2, requests: events / 1000 }),
  );
  await settle(server);
  return server;
}
