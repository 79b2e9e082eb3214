// The packages, installed as users install them: in an empty folder outside the checkout.
import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { beforeAll, expect, test, vi } from 'vitest';
import { startProgram, whenListening } from '../support/cli.js';
import { anEvent, scratchFolder, startTracks } from '../support/tracks.js';

vi.setConfig({ testTimeout: 600_000, hookTimeout: 600_000 });

/** Without what `npm test` put there, and without this checkout's programs on the path. */
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^(npm_|NODE_ENV|VITEST)/.test(name)),
);
env.PATH = env.PATH.split(':')
  .filter((folder) => !folder.includes('node_modules/.bin'))
  .join(':');
const run = (cwd, program, ...args) =>
  execFileSync(program, args, { cwd, env, encoding: 'utf8', stdio: 'pipe' });

let source;
const tarball = (name) =>
  join(
    source,
    readdirSync(source).find((file) => new RegExp(`^${name}-\\d.*tgz$`).test(file)),
  );

/** A repository of the files as they are now, so that packing never disturbs this checkout. */
beforeAll(() => {
  source = scratchFolder();
  for (const file of run('.', 'git', 'ls-files', '--cached', '--others', '--exclude-standard')
    .trim()
    .split('\n')
    .filter(existsSync)) {
    mkdirSync(dirname(join(source, file)), { recursive: true });
    cpSync(file, join(source, file));
  }
  run(source, 'git', 'init', '--quiet');
  run(source, 'git', 'add', '.');
  run(
    source,
    'git',
    '-c',
    'user.name=test',
    '-c',
    'user.email=test@example.com',
    'commit',
    '--quiet',
    '--message=Snapshot',
  );
  run(source, 'npm', 'pack');
  run(source, 'npm', 'pack', '--workspace=sdk');
});

function install(...args) {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'package.json'), '{ "type": "module" }');
  run(cwd, 'npm', 'install', ...args);
  return cwd;
}

function typecheck(cwd, code) {
  writeFileSync(join(cwd, 'use.ts'), code);
  return run(
    cwd,
    process.execPath,
    resolve('node_modules/typescript/bin/tsc'),
    '--strict',
    '--module',
    'nodenext',
    '--target',
    'es2022',
    '--skipLibCheck',
    'use.ts',
  );
}

test.each([
  ['its tarball', () => [tarball('tracks-audit')]],
  ['its tarball, with install scripts off', () => [tarball('tracks-audit'), '--ignore-scripts']],
  ['a git URL', () => [`git+file://${source}`]],
])('tracks-audit from %s serves everything, with no build tool', async (_name, args) => {
  const cwd = install(...args());
  const server = await whenListening(
    startProgram('npx', ['--no', 'tracks', 'local'], { cwd, env: { ...env, TRACKS_PORT: '0' } }),
  );
  expect((await server.create(anEvent())).position).toBe(0);
  const pages = {
    '/': 'explorer.js',
    '/explorer.js': 'Verified in this browser',
    '/docs': 'swagger-ui',
    '/docs/swagger-ui-bundle.js': 'SwaggerUIBundle',
    '/graphql': 'RecordAnEvent',
  };
  for (const [path, text] of Object.entries(pages))
    expect(
      (await (await server.request(path, { headers: { accept: 'text/html' } })).text()).includes(text),
      path,
    ).toBe(true);
  expect(
    ['typescript', 'prisma', 'esbuild', 'vitest'].filter((tool) =>
      existsSync(join(cwd, 'node_modules', tool)),
    ),
  ).toEqual([]);
});

test('another program starts the server, with types, and exits once it is closed', async () => {
  const cwd = install(tarball('tracks-audit'));
  typecheck(
    cwd,
    `import { startServer } from 'tracks-audit';
     const server = await startServer({ port: 0 });
     console.log((await fetch(server.url + '/ready')).status);
     await server.close();
     // @ts-expect-error
     () => startServer({ mode: 'other' });`,
  );
  expect(await startProgram(process.execPath, ['use.js'], { cwd }).done).toMatchObject({
    code: 0,
    stdout: '200\n',
  });
});

test("the SDK's tarball installs alone, with types, for import and require", async () => {
  const cwd = install(tarball('tracks-audit-sdk'));
  expect(readdirSync(join(cwd, 'node_modules')).filter((name) => !name.startsWith('.'))).toEqual([
    'tracks-audit-sdk',
  ]);
  typecheck(
    cwd,
    `import { Tracks } from 'tracks-audit-sdk';
     new Tracks().event.create({ action: 'READ', author: 'a', date: new Date(), mechanism: 'API', metadata: {}, object: 'A', objectId: '1' });
     // @ts-expect-error
     () => new Tracks().event.create({ action: 'OTHER' });`,
  );
  const tracks = await startTracks();
  await startProgram(process.execPath, ['use.js'], { cwd, env: tracks.env }).done;
  expect(await tracks.events()).toHaveLength(1);
  expect(run(cwd, process.execPath, '-p', "typeof require('tracks-audit-sdk').Tracks")).toBe('function\n');
});
