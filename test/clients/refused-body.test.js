// Real HTTP clients, refused while they are still sending, see the answer and can go on.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { anEvent, clientOf, scratchFolder, startTracks, useTracks } from '../support/tracks.js';
import { runProgram } from './programs.js';

const LARGE = 20 * 2 ** 20;
const SMALL = 2000;
const EVENT = JSON.stringify(anEvent());
const JAVA_PROGRAM = fileURLToPath(new URL('RefusedThenGood.java', import.meta.url));

const tracks = useTracks({ mode: 'serve' });
let reader;
beforeAll(async () => {
  reader = await tracks.withKey({ role: 'reader' });
});

// Each sends every request, and a good event after each, and gives lines such as "413 close 201".

async function withJava(good, requests) {
  const input = requests
    .map(({ url, key, bytes, framing }) => `${url} ${key} ${bytes} ${framing}\n`)
    .join('');
  const { stdout, stderr } = await runProgram('java', [JAVA_PROGRAM, good.url, good.key, EVENT], { input });
  return (stdout + stderr).trim().split('\n');
}

async function withFetch(good, requests) {
  async function post({ url, key }, body) {
    const headers = { authorization: `Bearer ${key}`, 'content-type': 'application/json' };
    const response = await fetch(url, { method: 'POST', headers, body, duplex: 'half' });
    await response.json();
    return response;
  }
  const lines = [];
  for (const request of requests) {
    const bytes = Buffer.alloc(request.bytes, ' ');
    const refused = await post(request, request.framing === 'chunked' ? new Blob([bytes]).stream() : bytes);
    const next = await post(good, EVENT);
    lines.push(`${refused.status} ${refused.headers.get('connection')} ${next.status}`);
  }
  return lines;
}

const CURL_HEADERS = {
  declared: ['Expect:'],
  chunked: ['Expect:', 'Transfer-Encoding: chunked'],
  expect: ['Expect: 100-continue'],
};

async function withCurl(good, requests) {
  const cwd = scratchFolder();
  function post({ url, key }, body, format, headers = []) {
    const all = [`Authorization: Bearer ${key}`, 'Content-Type: application/json', ...headers];
    const output = ['--silent', '--show-error', '--output', 'reply', '--write-out', format];
    return [...output, ...all.flatMap((header) => ['--header', header]), '--data-binary', body, url];
  }
  const lines = [];
  for (const request of requests) {
    writeFileSync(join(cwd, 'body'), Buffer.alloc(request.bytes, ' '));
    const refused = post(
      request,
      '@body',
      '%{http_code} %header{connection} ',
      CURL_HEADERS[request.framing],
    );
    const next = post(good, EVENT, '%{http_code}');
    const { stdout, stderr } = await runProgram('curl', [...refused, '--next', ...next], { cwd });
    lines.push(stdout + stderr);
  }
  return lines;
}

describe.each([
  ["Java's HttpClient", withJava, ['declared', 'chunked', 'expect']],
  ["Node's fetch", withFetch, ['declared', 'chunked']],
  ['curl', withCurl, ['declared', 'chunked', 'expect']],
])('%s', (_name, sendAll, framings) => {
  const to = (path, key = tracks.key) => ({ url: tracks.url + path, key });
  const inEachFraming = (request) => framings.map((framing) => ({ ...request, framing }));

  const refusedUnread = () => [
    { status: 401, ...to('/event', 'wrong') },
    { status: 401, ...to('/graphql', 'wrong') },
    { status: 403, ...to('/events', reader.key) },
    { status: 404, ...to('/evnt') },
    { status: 405, ...to('/export') },
  ];

  test('is told to close after a large refused body, and its next event is stored', async () => {
    const tooLarge = ['/event', '/events', '/graphql'].map((path) => ({ status: 413, ...to(path) }));
    const requests = [...tooLarge, ...refusedUnread()].flatMap((one) =>
      inEachFraming({ ...one, bytes: LARGE }),
    );
    expect(await sendAll(to('/event'), requests)).toEqual(
      requests.map(({ status }) => `${status} close 201`),
    );
  });

  test('keeps its connection after a small refused body', async () => {
    const requests = refusedUnread().flatMap((one) => inEachFraming({ ...one, bytes: SMALL }));
    const expected = requests.map(({ status }) => `${status} keep-alive 201`);
    expect(await sendAll(to('/event'), requests)).toEqual(expected);
  });

  test('sees a 429 that comes while it sends', async () => {
    const limited = await startTracks({ mode: 'serve', rateLimit: 1 });
    const url = `${limited.url}/event`;
    // Wrong keys count against their address. These use up each second's one request.
    const rival = setInterval(
      () =>
        clientOf(limited.url, 'wrong')
          .post('/event', '')
          .catch(() => {}),
      20,
    );
    onTestFinished(() => clearInterval(rival));
    const requests = [1, 2].flatMap(() => inEachFraming({ url, key: 'wrong', bytes: LARGE }));
    const lines = await sendAll(to('/event'), requests);
    expect(new Set(lines.filter((line) => line !== '401 close 201'))).toEqual(new Set(['429 close 201']));
  });
});
