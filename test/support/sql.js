import pg from 'pg';

export async function sql(url, text, values) {
  const client = new pg.Client(url);
  await client.connect();
  try {
    return (await client.query(text, values)).rows;
  } finally {
    await client.end();
  }
}

/** Goes before statements that change events as only a superuser can. On Citus the workers must be told too. */
export const UNGUARDED = `SET LOCAL citus.propagate_set_commands = 'local'; SET LOCAL session_replication_role = replica;
  SET LOCAL tracks.segment = 0;`;
