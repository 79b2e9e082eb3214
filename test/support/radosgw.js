// Ceph's S3 gateway on loopback, over one monitor and one OSD that stores in memory. No manager is
// started, and so neither is its telemetry module, which is what sends Ceph's usage reports.
import { execFile, spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { gunzipSync } from 'node:zlib';
import aws4 from 'aws4';
import { freePort } from '../../src/database/embedded/supervise.ts';
import { scratchFolder } from './tracks.js';

const UNPACKED = fileURLToPath(new URL('../../node_modules/.cache/ceph', import.meta.url));
const TRIPLET = process.arch === 'arm64' ? 'aarch64-linux-gnu' : 'x86_64-linux-gnu';
const PATIENCE_MS = 90_000;
const CREDENTIALS = { accessKeyId: 'TRACKSTESTKEY', secretAccessKey: `${randomUUID()}/+` };

/** Where Ceph is installed, nothing of it was unpacked. */
function locate(path) {
  const found = [join(UNPACKED, path), path].find(existsSync);
  if (!found) throw new Error(`Ceph's ${path} is missing. Run .ci/unpack-ceph.`);
  return found;
}

function environment(home) {
  const libraries = [`usr/lib/${TRIPLET}`, `usr/lib/${TRIPLET}/ceph`, `lib/${TRIPLET}`, 'usr/lib'];
  return {
    PATH: `${UNPACKED}/usr/bin:/usr/bin:/bin`,
    LD_LIBRARY_PATH: libraries.map((folder) => join(UNPACKED, folder)).join(':'),
    PYTHONPATH: `${UNPACKED}/usr/lib/python3/dist-packages`,
    CEPH_CONF: join(home, 'ceph.conf'),
  };
}

function configuration({ home, fsid, monitor, port }) {
  const plugins = locate(`/usr/lib/${TRIPLET}/ceph`);
  return `[global]
fsid = ${fsid}
mon host = ${monitor}
public addr = 127.0.0.1
cluster addr = 127.0.0.1
auth cluster required = none
auth service required = none
auth client required = none
ms mon client mode = crc
run dir = ${home}
crash dir = ${home}
admin socket = ""
log file = ""
log to stderr = false
err to stderr = true
mon cluster log to file = false
plugin dir = ${plugins}
erasure code dir = ${plugins}/erasure-code
osd class dir = ${locate(`/usr/lib/${TRIPLET}/rados-classes`)}
mon data = ${home}/mon
mon data avail crit = 0
paxos propose interval = 0.05
osd data = ${home}/osd
osd objectstore = memstore
osd pool default size = 1
osd pool default pg num = 1
osd pool default pgp num = 1
osd crush chooseleaf type = 0
rgw data = ${home}
rgw frontends = beast endpoint=127.0.0.1:${port}
rgw dns name = s3.localhost
rgw thread pool size = 8
`;
}

function textsOf(xml, tag) {
  return [...xml.matchAll(new RegExp(`<${tag}>(.*?)</${tag}>`, 'g'))].map(([, text]) => text);
}

function clientOf(port) {
  const host = `127.0.0.1:${port}`;

  function request(method, path, headers) {
    const signed = aws4.sign(
      { service: 's3', region: 'us-east-1', method, host, path, headers },
      CREDENTIALS,
    );
    return fetch(`http://${host}${signed.path}`, { method, headers: signed.headers });
  }

  async function demand(...args) {
    const response = await request(...args);
    if (!response.ok) throw new Error(`radosgw answered ${response.status}: ${await response.text()}`);
    return response;
  }

  async function createBucket({ locked = false } = {}) {
    const name = `bucket-${randomUUID()}`;
    await demand('PUT', `/${name}`, locked ? { 'x-amz-bucket-object-lock-enabled': 'true' } : {});
    const pathOf = (key) => `/${name}/${key.split('/').map(encodeURIComponent).join('/')}`;
    const read = async (key) => Buffer.from(await (await demand('GET', pathOf(key))).arrayBuffer());

    async function list(after = '') {
      const query = `list-type=2&encoding-type=url&start-after=${encodeURIComponent(after)}`;
      const page = await (await demand('GET', `/${name}?${query}`)).text();
      // radosgw's URL encoding leaves apostrophes alone, and XML then escapes them.
      const keys = textsOf(page, 'Key').map((key) => decodeURIComponent(key.replaceAll('&apos;', "'")));
      return textsOf(page, 'IsTruncated')[0] === 'true' ? [...keys, ...(await list(keys.at(-1)))] : keys;
    }

    return {
      url: `http://${host}/${name}`,
      virtualHostedUrl: `http://${name}.s3.localhost:${port}`,
      list,
      read,
      /** The response to any request about one object. */
      request: (method, key, query = '') => request(method, pathOf(key) + query),
      /** Every event under the prefix, in the order of the objects' names. */
      async events(prefix = '') {
        const keys = (await list()).filter((key) => key.startsWith(prefix) && key.endsWith('.ndjson.gz'));
        const files = await Promise.all(keys.map(read));
        const lines = files.flatMap((file) => gunzipSync(file).toString().trimEnd().split('\n'));
        return lines.map((line) => JSON.parse(line));
      },
    };
  }

  return { secret: `${CREDENTIALS.accessKeyId}:${CREDENTIALS.secretAccessKey}`, createBucket };
}

/** It is slow to start, so a file of tests shares one, and calls `stop` after them all. */
export async function startRadosgw() {
  const home = scratchFolder();
  const fsid = randomUUID();
  const monitor = `[v2:127.0.0.1:${await freePort()}]`;
  const options = { cwd: home, env: environment(home) };
  const configure = (port) =>
    writeFileSync(options.env.CEPH_CONF, configuration({ home, fsid, monitor, port }));
  const daemons = [];
  let log = '';

  function run(program, ...args) {
    return promisify(execFile)(locate(`/usr/bin/${program}`), args, { ...options, timeout: PATIENCE_MS });
  }

  function start(program, ...args) {
    const child = spawn(locate(`/usr/bin/${program}`), ['-f', ...args], {
      ...options,
      stdio: ['ignore', 'ignore', 'pipe'],
    });
    child.stderr.on('data', (text) => {
      log = (log + text).slice(-3000);
    });
    daemons.push({ child, ended: once(child, 'close') });
  }

  async function stop() {
    for (const { child } of daemons) child.kill('SIGKILL');
    await Promise.all(daemons.map(({ ended }) => ended));
  }

  async function untilAnswering(port) {
    const signal = AbortSignal.timeout(PATIENCE_MS);
    while (!(await fetch(`http://127.0.0.1:${port}`, { signal }).catch(() => undefined))?.ok) {
      if (daemons.some(({ child }) => child.exitCode !== null || child.signalCode))
        throw new Error('A daemon ended.');
      await sleep(200, undefined, { signal });
    }
  }

  try {
    configure(0);
    mkdirSync(join(home, 'osd'));
    await run('monmaptool', '--create', '--fsid', fsid, '--addv', 'a', monitor, 'monmap');
    await run('ceph-mon', '--mkfs', '--id', 'a', '--monmap', 'monmap');
    start('ceph-mon', '--id', 'a');
    const osd = randomUUID();
    await run('ceph', 'osd', 'new', osd);
    await run('ceph-osd', '--mkfs', '--id', '0', '--osd-uuid', osd);
    start('ceph-osd', '--id', '0');
    const keys = ['--access-key', CREDENTIALS.accessKeyId, '--secret-key', CREDENTIALS.secretAccessKey];
    await run('radosgw-admin', 'user', 'create', '--uid', 'tracks', '--display-name', 'Tracks', ...keys);
    // Chosen last, so that nothing else takes it meanwhile.
    const port = await freePort();
    configure(port);
    start('radosgw');
    await untilAnswering(port);
    return { ...clientOf(port), stop };
  } catch (error) {
    await stop();
    throw new Error(`Ceph did not start: ${error.message}\n${log}`, { cause: error });
  }
}
