import { execSync } from 'node:child_process';
import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { postmaster, runCli, startCliServer } from '../support/cli.js';
import { sql } from '../support/sql.js';
import { anEvent, clientOf, createDatabase, SECRET } from '../support/tracks.js';

test('`tracks local` starts in a private folder, and prints a command that works, then each event', async () => {
  const server = await startCliServer('local');
  await expect.poll(() => server.stdout).toContain('curl');
  expect(server.stdout).toContain(join(server.cwd, '.tracks'));
  execSync(/curl .*/.exec(server.stdout)[0], { stdio: 'ignore' });
  await server.post('/events', [anEvent({ object: 'login\x1b[2J' }), anEvent({ mechanism: 'CLI' })]);
  await expect
    .poll(() => server.stdout)
    .toMatch(
      /#0 .* CREATE Group payments via WEB\n#1 .*login\\u001b\[2J.*OBJECT_NAMING.*\n.*\nREJECTED mechanism/,
    );

  const { url } = postmaster(server.cwd);
  const password = readFileSync(join(server.cwd, '.tracks/postgres-password'), 'utf8').trim();
  expect([server.cwd, join(server.cwd, '.tracks')].map((folder) => statSync(folder).mode & 0o777)).toEqual([
    0o700, 0o700,
  ]);
  await expect(sql(url('guess'), 'SELECT 1')).rejects.toThrow('password authentication failed');
  expect(
    await sql(
      url(password),
      "SELECT current_setting('fsync') AS fsync, current_setting('synchronous_commit') AS commit",
    ),
  ).toEqual([{ fsync: 'on', commit: 'on' }]);

  const oneLine = (text) => ({
    code: 2,
    stdout: '',
    stderr: expect.stringMatching(new RegExp(`^tracks: .*${text}.*\n$`)),
  });
  expect(await runCli(['local', '--port', new URL(server.url).port])).toMatchObject(
    oneLine('already in use'),
  );
  expect(await runCli(['local', '--port', '0'], { cwd: server.cwd })).toMatchObject(
    oneLine(`in use by process ${server.child.pid}`),
  );
});

test('logs are JSON, and hold no credential or content, even of an event that the database refuses', async () => {
  const env = { DATABASE_URL: await createDatabase(), TRACKS_SECRET: SECRET, TRACKS_LOG_LEVEL: 'debug' };
  const { key } = JSON.parse((await runCli(['key', 'create', '--role', 'admin', '--json'], { env })).stdout);
  await sql(env.DATABASE_URL, "ALTER TABLE events ADD CHECK (action <> 'READ' OR system OR author::int > 0)");
  const server = await startCliServer('serve', { env });
  const client = clientOf(server.url, key);
  for (const action of ['CREATE', 'READ', 'private'])
    await client.post('/event', anEvent({ author: 'private', action }));
  await (await client.request('/groups/private/events?object=private')).text();
  const { stdout, stderr } = await server.signal('SIGTERM');
  expect(
    stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line).msg),
  ).toEqual(['listening', 'request', 'unexpected error', 'request', 'request', 'request']);
  for (const secret of ['private', key, SECRET, new URL(env.DATABASE_URL).password || SECRET])
    expect(stdout + stderr).not.toContain(secret);
});

test.each([
  [{ TRACKS_PORT: 'http' }, 'TRACKS_PORT (--port) must be a whole number'],
  [{ TRACKS_SECRET: 'short' }, 'TRACKS_SECRET (--secret) must have at least 32'],
  [{ TRACKS_ANONYMOUS_WRITES: 'maybe' }, 'must be true or false'],
  [{ TRACKS_RETENTION_DAYS: '0' }, 'TRACKS_RETENTION_DAYS'],
  [{ TRACKS_CORS_ORIGINS: 'app.example' }, 'TRACKS_CORS_ORIGINS'],
  [{ TRACKS_TRUSTED_PROXIES: 'all' }, 'TRACKS_TRUSTED_PROXIES'],
  [{ TRACKS_STREAM_NETWORKS: '10.0.0.1:8088' }, 'TRACKS_STREAM_NETWORKS (--stream-networks) must be'],
  [{ TRACKS_DATA_DIR: '/dev/null/data' }, 'TRACKS_DATA_DIR'],
  [{ DATABASE_URL: 'mysql://x' }, 'DATABASE_URL (--database-url) must be like postgres://'],
])('%j gets one clear line', async (env, message) => {
  const { code, stderr } = await runCli(['serve'], { env: { TRACKS_PORT: '0', ...env } });
  expect([code, stderr.split('\n')]).toEqual([2, [expect.stringContaining(message), '']]);
});

test.each([
  '',
  'local',
  'serve',
  'import',
  'export',
  'tail',
  'key',
  'key create',
  'key list',
  'key revoke',
  'stream',
  'stream create',
  'stream replay',
  'verify',
  'proof',
  'backup',
  'restore',
])('`tracks %s --help` has an example', async (command) => {
  expect(await runCli([...command.split(' ').filter(Boolean), '--help'])).toMatchObject({
    code: 0,
    stdout: expect.stringContaining(`Example:\n  tracks ${command}`),
  });
});
