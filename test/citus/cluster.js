import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { startCitus } from '../support/citus.js';
import { runCli } from '../support/cli.js';
import { dropDatabase, makeDatabase } from '../support/databases.js';
import { sql } from '../support/sql.js';
import { SECRET, startTracks } from '../support/tracks.js';
import { problemsIn, verify } from '../support/verify.js';

export const PATIENTLY = { timeout: 60_000, interval: 100 };
export const LONG = 240_000;

export const distribute = (url, ...args) => runCli(['distribute', ...args], { env: { DATABASE_URL: url } });

/** A cluster for a whole file. */
export function useCitus(options) {
  const citus = {};
  beforeAll(async () => {
    Object.assign(citus, await startCitus({ settings: 'jit = off', ...options }));
  });
  afterAll(() => citus.stop?.());

  citus.database = async (nodes = citus.nodes) => {
    const url = await makeDatabase(citus.url, nodes);
    onTestFinished(() => dropDatabase(citus.url, citus.nodes, url));
    return url;
  };
  citus.distributed = async (nodes) => {
    const url = await citus.database(nodes);
    expect(await distribute(url, '--shards', '6')).toMatchObject({ code: 0, stderr: '' });
    return url;
  };
  citus.tracks = async (options, nodes) =>
    startTracks({ databaseUrl: await citus.distributed(nodes), ...options });
  return citus;
}

export async function problemsOf(url) {
  return problemsIn(await verify(url, { secrets: [SECRET] }));
}

/** Each shard's worker, by the positions that it holds. */
export function shardsOf(url) {
  return sql(
    url,
    `SELECT nodeport AS port, array_agg(position::int ORDER BY position) AS positions
     FROM (SELECT position, get_shard_id_for_distribution_column('events', segment) AS shardid
           FROM (SELECT position, segment FROM events OFFSET 0) placed) placed
       JOIN pg_dist_shard_placement USING (shardid) GROUP BY shardid, nodeport`,
  );
}

/** Repeats `work` until the function returned is called, which resolves to the number of rounds. */
export function keepDoing(work) {
  let isStopped = false;
  const running = (async () => {
    let rounds = 0;
    while (!isStopped) await work(rounds++);
    return rounds;
  })();
  running.catch(() => {});
  const stop = () => {
    isStopped = true;
    return running;
  };
  onTestFinished(stop);
  return stop;
}
