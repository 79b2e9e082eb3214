import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';

const MIB = 2 ** 20;

/** Keeps enough alive, between turns, for V8 to grow its young generation as far as it may. */
const PROGRAM = `
  import { setImmediate } from 'node:timers/promises';
  import { getHeapSpaceStatistics, getHeapStatistics } from 'node:v8';
  import { keepHeapSmall } from '${new URL('../../dist/cli/heap.js', import.meta.url)}';

  const limitBefore = getHeapStatistics().heap_size_limit;
  keepHeapSmall({ isServer: true });
  const kept = [];
  let semiSpace = 0;
  for (let turn = 0; turn < 2000; turn++) {
    kept[turn % 100] = Array.from({ length: 20 }, () => new Array(1000).fill(turn));
    await setImmediate();
    const young = getHeapSpaceStatistics().find(({ space_name }) => space_name === 'new_space');
    semiSpace = Math.max(semiSpace, young.space_used_size + young.space_available_size);
  }
  console.log(JSON.stringify({ semiSpace, limitChange: getHeapStatistics().heap_size_limit - limitBefore }));
`;

async function heapUnder(env) {
  const args = ['--input-type=module', '--eval', PROGRAM];
  const { stdout, stderr } = await promisify(execFile)(process.execPath, args, { env });
  // V8 complains there of a flag that it does not know.
  expect(stderr).toBe('');
  return JSON.parse(stdout);
}

test("a server's young generation grows only so far, and the heap's limit stays", async () => {
  const { semiSpace, limitChange } = await heapUnder({});
  expect(semiSpace).toBeGreaterThan(10 * MIB);
  expect(semiSpace).toBeLessThanOrEqual(32 * MIB);
  expect(limitChange).toBe(0);
});

test("an operator's own size for the young generation wins", async () => {
  const { semiSpace } = await heapUnder({ NODE_OPTIONS: '--max_semi_space_size=64' });
  expect(semiSpace).toBeGreaterThan(60 * MIB);
});
