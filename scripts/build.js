// Builds dist/: the Prisma client, the server, and the files that browsers load.
import { execFileSync } from 'node:child_process';
import { chmodSync, cpSync, rmSync } from 'node:fs';

function run(script, args, env) {
  execFileSync(process.execPath, [script, ...args], {
    stdio: ['ignore', 2, 2],
    env: { ...process.env, ...env },
  });
}

rmSync('dist', { recursive: true, force: true });

// Generating needs no schema engine, but Prisma downloads one unless this names an executable.
run('node_modules/prisma/build/index.js', ['generate', '--no-hints'], {
  PRISMA_SCHEMA_ENGINE_BINARY: process.execPath,
  CHECKPOINT_DISABLE: '1',
});
run('node_modules/typescript/bin/tsc', ['--noCheck']);
chmodSync('dist/cli/main.js', 0o755);

for (const file of ['swagger-ui.css', 'swagger-ui-bundle.js', 'LICENSE', 'NOTICE']) {
  cpSync(`node_modules/swagger-ui-dist/${file}`, `dist/public/docs/${file}`);
}
cpSync('src/rest/swagger', 'dist/public/docs', { recursive: true });
