// What a Citus cluster has, by its own account.
import { type Query, sql } from '../sql.ts';

export interface Worker {
  /** As `host:port`. */
  address: string;
  shards: number;
  bytes: number;
  events: number;
}

/** It does not call the SQL function of this name, which a log lacks until it is upgraded. */
export async function isDistributed(query: Query): Promise<boolean> {
  const found = await query(sql`SELECT 1 AS found WHERE to_regclass('events_by_id') IS NOT NULL`);
  return found.length > 0;
}

/** Finishes any commit that a worker's failure left decided but not applied. */
export async function settleCommits(query: Query): Promise<void> {
  await query(sql`SELECT settle_commits()::text`);
}

/** It changes when a shard is moved or split. */
export async function readPlacements(query: Query): Promise<string> {
  const [found] = await query<{ placements: string }>(sql`
    SELECT string_agg(placementid || ':' || groupid, ' ' ORDER BY placementid) AS placements
    FROM pg_dist_placement JOIN pg_dist_shard USING (shardid) WHERE logicalrelid = 'events'::regclass`);
  return found?.placements ?? '';
}

/** The addresses of the nodes that may hold shards. */
export async function listWorkers(query: Query): Promise<string[]> {
  const nodes = await query<{ address: string }>(sql`
    SELECT nodename || ':' || nodeport AS address FROM pg_dist_node
    WHERE isactive AND shouldhaveshards AND noderole = 'primary' AND groupid <> 0 ORDER BY nodeid`);
  return nodes.map(({ address }) => address);
}

/** How the events lie. It counts them all. */
export function readWorkers(query: Query): Promise<Worker[]> {
  return query<Worker>(sql`
    WITH counted AS MATERIALIZED (
      SELECT get_shard_id_for_distribution_column('events', segment) AS shardid, events
      FROM (SELECT min(segment) AS segment, count(*) AS events FROM events GROUP BY tableoid) shards
    )
    SELECT nodename || ':' || nodeport AS address, count(*)::int AS shards,
      sum(shard_size)::float8 AS bytes, coalesce(sum(events), 0)::float8 AS events
    FROM citus_shards LEFT JOIN counted USING (shardid)
    WHERE table_name = 'events'::regclass GROUP BY nodename, nodeport ORDER BY nodename, nodeport`);
}
