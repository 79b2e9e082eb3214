// Runs the benchmark on Node 24, which the peer needs.
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { node24 } from '../../scripts/node24.js';

const script = fileURLToPath(new URL('run.js', import.meta.url));
const { status } = spawnSync(node24(), [script, ...process.argv.slice(2)], { stdio: 'inherit' });
process.exit(status ?? 1);
