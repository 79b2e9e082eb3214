// The SDK against a mock server. The clock is the test's, so each time is exact on any machine.
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { Tracks } from '../../sdk/dist/index.js';
import { anEvent } from '../support/tracks.js';

const RETRY_FOR_MS = 2000;

beforeEach(() => {
  vi.useFakeTimers({ now: new Date('2025-03-04T05:06:00Z') });
  // The longest back-offs: 100, 200, 400 ms and so on.
  vi.spyOn(Math, 'random').mockReturnValue(1);
});
afterEach(() => {
  vi.useRealTimers();
  vi.restoreAllMocks();
});

/** Answers each request with the next of `answers`, and with the last from then on. */
function mockServer(...answers) {
  const started = Date.now();
  const requests = [];
  vi.spyOn(globalThis, 'fetch').mockImplementation(async (url, { body, signal }) => {
    const answer = answers[requests.length] ?? answers.at(-1);
    requests.push({ at: Date.now() - started, signal });
    return answer(url, JSON.parse(body));
  });
  return requests;
}

/** Plain objects, because reading a real `Response` takes turns of the real clock. */
const reply = (status, body, headers) => ({
  status,
  ok: status === 200,
  headers: new Headers(headers),
  json: async () => body,
});
const busy = (retryAfter) => () => reply(503, null, retryAfter && { 'retry-after': retryAfter });
const never = () => new Promise(() => {});
const halfAnswered = () => ({ ...reply(200), json: never });
const answerAfter = (ms) => async (url, sent) => {
  await new Promise((resolve) => setTimeout(resolve, ms));
  if (url.endsWith('/graphql')) return reply(200, { data: { events: { nodes: [], pageInfo: {} } } });
  const results = sent.map(({ id }) => ({ event: { id, position: 0, findings: [] } }));
  return reply(200, results);
};

function connect(options) {
  return new Tracks({ url: 'http://127.0.0.1:1', retryForMs: RETRY_FOR_MS, onError() {}, ...options });
}

// Each resolves with its error, if it had one.
const list = ({ event }) =>
  event
    .list()
    .next()
    .then(
      () => undefined,
      (error) => error,
    );
const create = async ({ event }) => (await event.create(anEvent())).error;

describe.each([
  ['list', list],
  ['create', create],
])('%s', (_name, call) => {
  async function run(options) {
    const started = Date.now();
    const outcome = call(connect(options)).then((error) => ({
      error,
      ms: Date.now() - started,
    }));
    await vi.advanceTimersByTimeAsync(0);
    // Bounded, so that a client that never gives up fails the test and does not hang it.
    for (let turn = 0; turn < 100 && vi.getTimerCount() > 0; turn++) await vi.advanceTimersToNextTimerAsync();
    expect(vi.getTimerCount(), 'timers that would keep a script alive').toBe(0);
    const { error, ms } = await outcome;
    expect(Date.now() - started, 'when its last timer fired').toBe(ms);
    return { error, ms };
  }

  test.each([
    [undefined, [0, 100, 300, 700, 1500]],
    ['0', [0, 100, 300, 700, 1500]],
    ['-5', [0, 100, 300, 700, 1500]],
    ['soon', [0, 100, 300, 700, 1500]],
    ['Tue, 04 Mar 2025 05:00:00 GMT', [0, 100, 300, 700, 1500]],
    ['Tue, 04 Mar 2025 05:06:01 GMT', [0, 1100, 1300, 1700]],
    ['Tue, 04 Mar 2025 06:00:00 GMT', [0]],
    ['1', [0, 1100]],
    ['99999999999', [0]],
  ])(
    'with Retry-After %s, tries at %j ms and starts no wait that would end too late',
    async (header, times) => {
      const requests = mockServer(busy(header));
      expect(await run()).toMatchObject({ error: { code: 'UNAVAILABLE', status: 503 }, ms: times.at(-1) });
      expect(requests.map(({ at }) => at)).toEqual(times);
    },
  );

  test.each([
    ['a later request', [busy('1'), never]],
    ['the body of its reply', [busy('1'), halfAnswered]],
  ])('gives up at the deadline when %s hangs, and ends that request', async (_what, answers) => {
    const requests = mockServer(...answers);
    expect(await run()).toMatchObject({ error: { code: 'UNAVAILABLE' }, ms: RETRY_FOR_MS });
    expect(requests.at(-1).signal.aborted).toBe(true);
  });

  test('gives up after its first try when the token function hangs', async () => {
    mockServer(answerAfter(0));
    expect(await run({ token: never })).toMatchObject({ error: { code: 'UNAVAILABLE' }, ms: 15_000 });
  });

  test('tries again after 15 s without an answer', async () => {
    mockServer(never, answerAfter(10));
    expect(await run({ retryForMs: 30_000 })).toEqual({ error: undefined, ms: 15_110 });
  });

  test.each([0, 100, Number.POSITIVE_INFINITY])(
    'with retryForMs %d, a slow answer still counts',
    async (retryForMs) => {
      mockServer(answerAfter(5000));
      expect(await run({ retryForMs })).toEqual({ error: undefined, ms: 5000 });
    },
  );
});

test("one event's deadline does not end the request that a later one is in", async () => {
  mockServer(busy('1'), answerAfter(1200));
  const client = connect();
  const first = create(client);
  await vi.advanceTimersByTimeAsync(1000);
  const second = create(client);
  await vi.runAllTimersAsync();
  expect([(await first).code, await second]).toEqual(['UNAVAILABLE', undefined]);
});

test('an event is still sent when its script was busy for longer than retryForMs', async () => {
  mockServer(answerAfter(10));
  const outcome = create(connect());
  vi.setSystemTime(Date.now() + 2 * RETRY_FOR_MS);
  await vi.runAllTimersAsync();
  expect(await outcome).toBeUndefined();
});
