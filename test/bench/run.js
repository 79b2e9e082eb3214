// npm run bench -- [part…] [--rounds N] [--seconds N] [--events N] [--beside CHECKOUT] [--release CHECKOUT]

import { cpus, totalmem } from 'node:os';
import { parseArgs } from 'node:util';
import { scale } from './at-scale.js';
import { besideBuild } from './beside-build.js';
import { bulk, pages, replicas, singleWrites, startup } from './beside-peer.js';
import { citus } from './citus.js';
import { heavy } from './heavy.js';
import { openLab } from './lab.js';
import { beginPart, tables, targets } from './report.js';
import { seals } from './seals.js';
import { streams } from './streams.js';
import { upgrade } from './upgrade.js';

const PARTS = {
  writes: singleWrites,
  bulk,
  pages,
  replicas,
  seals,
  streams,
  heavy,
  startup,
  citus,
  scale,
  upgrade,
};
const BY_DEFAULT = Object.keys(PARTS).filter((name) => name !== 'citus' || process.env.CITUS_BINDIR);
const number = (value) => ({ type: 'string', default: String(value) });
const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    rounds: number(5),
    seconds: number(5),
    events: number(5e6),
    beside: { type: 'string' },
    release: { type: 'string' },
  },
});
const { beside, release, ...sizes } = values;
const options = Object.fromEntries(Object.entries(sizes).map(([name, value]) => [name, Number(value)]));
const chosen = positionals.length > 0 || beside ? positionals : BY_DEFAULT;
if (!chosen.every((name) => name in PARTS))
  throw new Error(`The parts are ${Object.keys(PARTS).join(', ')}.`);
if (options.events % 50_000 !== 0) throw new Error('--events must be a multiple of 50,000.');

const lab = await openLab();
for (const signal of ['SIGINT', 'SIGTERM'])
  process.once(signal, () => lab.close().finally(() => process.exit(130)));
try {
  const parts = chosen.map((name) => [name, PARTS[name]]);
  if (beside) parts.unshift(['beside', besideBuild]);
  for (const [name, measure] of parts) {
    beginPart(name);
    await measure(lab, { ...options, beside, release });
    await lab.dropDatabases();
  }
} finally {
  await lab.close();
}
const machine = `${cpus().length} × ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GiB, Node ${process.version}`;
const flags = Object.entries(options).map(([name, value]) => `--${name} ${value}`);
console.log([machine, flags.join(' '), ...tables(), targets()].filter(Boolean).join('\n\n'));
