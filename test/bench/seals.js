// What seals cost is below the noise between two runs, so their work is timed apart, on the commits of a real run.
import { randomBytes } from 'node:crypto';
import { connect } from '../../dist/database/connect.js';
import { accountFor } from '../../dist/integrity/accounting.js';
import { checkSecrets } from '../../dist/integrity/identity.js';
import { digestOfTree, makeSeal } from '../../dist/log/seal.js';
import { readSize } from '../../dist/log/tree.js';
import { subtreesOf } from '../../dist/merkle/merkle.js';
import { sql } from '../support/sql.js';
import { SECRET } from './lab.js';
import { absolute } from './report.js';
import { eventStream, writeLoad, writes } from './work.js';

async function timed(work) {
  const started = performance.now();
  await work();
  return performance.now() - started;
}

/** As long as it takes to make each of these commits' seals, and to check them all before a checkpoint. */
async function sealingMs(server, database, span) {
  const { held } = await checkSecrets(database, [SECRET]);
  const ends = await sql(
    server.database,
    'SELECT position::int + 1 AS end FROM events WHERE seal IS NOT NULL AND position >= $1 AND position < $2',
    span,
  );
  const trees = ends.map(({ end }) => ({
    end,
    hashes: subtreesOf([0, end]).map(() => randomBytes(32).toString('hex')),
  }));
  const making = await timed(() => {
    for (const tree of trees) {
      const [before, after] = [digestOfTree(tree), digestOfTree(tree)];
      makeSeal(held, { start: tree.end - 1, end: tree.end, before, after, findings: new Map() });
    }
  });
  const checking = await timed(async () => {
    if ((await accountFor(database.query, held, span)).unsealed.length > 0)
      throw new Error('A commit had no seal.');
  });
  return making + checking;
}

export async function seals(lab, { rounds, seconds }) {
  const server = await lab.tracks();
  const database = await connect(server.database, undefined, 30_000);
  const next = eventStream(1);
  for (const connections of [100, 1]) {
    const shares = [];
    for (let round = -1; round < rounds; round++) {
      const start = await readSize(database.query);
      const { count, rate } = await writeLoad(server, writes.postEvent(next), { connections, seconds });
      const ms = await sealingMs(server, database, [start, await readSize(database.query)]);
      if (round >= 0) shares.push((100 * ms) / ((1000 * count) / rate));
    }
    const at = connections === 1 ? 'one connection' : `${connections} connections`;
    absolute(`Making and checking seals, as a share of the time of \`POST /event\`, ${at}`, shares, '%', {
      atMost: 3,
    });
  }
  await database.close();
  await server.stop();
}
