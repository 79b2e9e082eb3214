// Installs the benchmark's own tools, then runs it on Node 24, which the peer needs.
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { node24 } from '../../scripts/node24.js';

const here = fileURLToPath(new URL('.', import.meta.url));
if (!existsSync(`${here}node_modules`)) {
  execFileSync('npm', ['ci', '--ignore-scripts', '--loglevel=error'], { cwd: here, stdio: ['ignore', 2, 2] });
}
process.exit(
  spawnSync(node24(), [`${here}run.js`, ...process.argv.slice(2)], { stdio: 'inherit' }).status ?? 1,
);
