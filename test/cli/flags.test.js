import { Command } from 'commander';
import { beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { addExport } from '../../src/cli/export.ts';
import { addKey } from '../../src/cli/key.ts';
import { refuseRepeatedFlags } from '../../src/cli/repeated-flags.ts';
import { joinSearches } from '../../src/cli/search-flag.ts';
import { addServe } from '../../src/cli/serve.ts';
import { addTail } from '../../src/cli/tail.ts';
import { runCli } from '../support/cli.js';
import { anEvent, useTracks } from '../support/tracks.js';

const tracks = useTracks();
beforeAll(() =>
  tracks.record(
    ['ana', 'bo', 'cy'].flatMap((author) =>
      ['READ', 'DELETE'].map((action) => anEvent({ author, action, objectId: `${author}-${action}` })),
    ),
  ),
);

/** The options that a command line gives its command, which is not run. */
function optionsOf(line) {
  const program = new Command().exitOverride().configureOutput({ writeErr: () => {} });
  for (const add of [addExport, addTail, addKey, addServe]) add(program);
  refuseRepeatedFlags(program);
  let options;
  for (const command of program.commands.flatMap((one) => (one.commands.length > 0 ? one.commands : one))) {
    command.action(() => {
      options = command.opts();
    });
  }
  program.parse(line.split(' '), { from: 'user' });
  return options;
}

test.each([
  'export --from 2024 --from 2025',
  'export -o a --output=b',
  'tail --after-position 1 --after-position 1',
  'key create --role reader --role admin',
  'serve --redact --redact false',
])('`%s` is refused', (line) => {
  expect(() => optionsOf(line)).toThrow('is given more than once');
});

test('searches and switches may repeat, and a flag may override its variable', () => {
  vi.stubEnv('FT_API_URL', 'http://localhost:1');
  onTestFinished(() => vi.unstubAllEnvs());
  expect(optionsOf('tail --search a --json --json --search b --url http://localhost:2')).toMatchObject({
    search: ['a', 'b'],
    url: 'http://localhost:2',
  });
});

test.each([
  [
    ['author:ana OR author:bo', 'action:read'],
    ['ana-READ', 'bo-READ'],
  ],
  [['author:ana', 'author:bo'], []],
  [['author:ana author:bo', ' ', '-author:ana', 'action:delete'], ['bo-DELETE']],
])('each of the searches %j keeps its meaning', async (searches, ids) => {
  const events = await tracks.events({ search: await joinSearches(searches) }, 'objectId');
  expect(events.map(({ objectId }) => objectId)).toEqual(ids);
});

test.each([
  [['a) OR (b', 'c'], 'closes nothing'],
  [['(a', 'b)'], 'parenthesis is never closed'],
  [['"a', 'b"'], 'quote is never closed'],
])('the searches %j cannot mend each other', async (searches, problem) => {
  await expect(joinSearches(searches)).rejects.toThrow(problem);
});

test('the command applies both searches, and refuses two formats', async () => {
  const [both, repeated] = await Promise.all([
    runCli(['export', '--search', 'author:cy', '--search', 'action:read'], tracks),
    runCli(['export', '--format', 'csv', '--format', 'ndjson'], tracks),
  ]);
  expect(JSON.parse(both.stdout).object_id).toBe('cy-READ');
  expect(repeated).toMatchObject({
    code: 2,
    stdout: '',
    stderr: expect.stringContaining("'--format <format>' is given more"),
  });
});
