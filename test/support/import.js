import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { vi } from 'vitest';
import { runImport } from '../../src/cli/run-import.ts';
import { scratchFolder } from './tracks.js';

export const ndjson = (records) => records.map((record) => `${JSON.stringify(record)}\n`).join('');

/** Writes each text under its name in a new folder, which it returns. */
export function folderOf(files) {
  const folder = join(scratchFolder(), 'logs');
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

export const fileOf = (content) => join(folderOf({ data: content }), 'data');

/** Runs the import in this process. Gives what it printed, why it stopped, and the events that it added. */
export async function importPath(tracks, path, { map, ...options } = {}) {
  const known = (await tracks.events({}, 'id')).length;
  const printed = { out: '', err: '' };
  const spies = Object.entries({ log: 'out', error: 'err' }).map(([method, stream]) =>
    vi.spyOn(console, method).mockImplementation((line) => {
      printed[stream] += `${line}\n`;
    }),
  );
  const remote = { url: tracks.url, apiKey: tracks.key };
  const ending = await runImport(path, {
    ...remote,
    ...options,
    map: map && fileOf(JSON.stringify(map)),
  }).then(
    (allGood) => ({ allGood }),
    (error) => ({ stopped: error.message }),
  );
  for (const spy of spies) spy.mockRestore();
  return { ...printed, ...ending, path, added: (await tracks.events()).slice(known) };
}

export const importText = (tracks, content, options) => importPath(tracks, fileOf(content), options);
