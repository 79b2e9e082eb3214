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

const UNGUARDED = [
  'BEGIN',
  'SET LOCAL DateStyle = ISO',
  "SET LOCAL citus.propagate_set_commands = 'local'",
  'SET LOCAL citus.enable_unsafe_triggers = on',
  'SET LOCAL session_replication_role = replica',
  'SET LOCAL tracks.segment = 0',
];

/** Changes events as only a superuser can. Citus takes statements one at a time, so they are split where a space follows a semicolon. */
export async function unguarded(url, statements, values) {
  const client = new pg.Client(url);
  await client.connect();
  try {
    for (const setting of UNGUARDED) await client.query(setting);
    for (const statement of statements.split(/;\s/)) await client.query(statement, values);
    await client.query('COMMIT');
  } finally {
    await client.end();
  }
}
