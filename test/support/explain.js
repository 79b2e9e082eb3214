import { sql } from './sql.js';

/** In a session like the server's, since Citus writes a statement's dates in the session's style. */
function explain({ databaseUrl }, options, { text, values }) {
  const url = new URL(databaseUrl);
  url.searchParams.set('options', '-c datestyle=ISO -c timezone=UTC');
  return sql(url.href, `EXPLAIN ${options} ${text}`, values);
}

export async function planOf(tracks, statement, options = '') {
  return (await explain(tracks, options, statement)).map((row) => row['QUERY PLAN']).join('\n');
}

function shardPlanIn(part) {
  if (typeof part !== 'object' || part === null) return undefined;
  return part['Remote Plan']?.[0][0].Plan ?? Object.values(part).map(shardPlanIn).find(Boolean);
}

/** It runs the statement. On Citus these are the blocks of one shard. */
export async function blocksRead(tracks, statement) {
  const [row] = await explain(tracks, '(ANALYZE, BUFFERS, FORMAT JSON)', statement);
  const { Plan } = row['QUERY PLAN'][0];
  const plan = shardPlanIn(Plan) ?? Plan;
  return plan['Shared Hit Blocks'] + plan['Shared Read Blocks'];
}
