// The programs of other projects that these tests run.
import { fileURLToPath } from 'node:url';
import { startProgram } from '../support/cli.js';
import { scratchFolder } from '../support/tracks.js';

const inCheckout = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

export const CLIENT_PACKAGES = inCheckout('test/clients/node_modules');

/** `.ci/run` unpacks promtool into the cache, where it is not installed. */
const PATH = [
  `${CLIENT_PACKAGES}/.bin`,
  process.env.PATH,
  inCheckout('node_modules/.cache/prometheus/usr/bin'),
].join(':');

/** Resolves with its exit code and output. */
export function runProgram(program, args, { cwd = scratchFolder(), input, env } = {}) {
  return startProgram(program, args, { cwd, input, env: { PATH, ...env } }).done;
}
