import { createReadStream, fstatSync, openSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Command } from 'commander';
import { codeOf, messageOf, OperatorError } from '../errors.ts';
import { printable } from '../formats/terminal.ts';
import type { Result, Tally } from '../import/load.ts';
import type { Row } from '../import/row.ts';
import { withFile } from './files.ts';
import { counted, createProgress } from './progress.ts';
import { createRejectsFile, type RejectsFile, refuseToOverwrite } from './rejects-file.ts';
import { addRemoteOptions, isWorthRetrying, type Remote, RemoteError, request } from './remote.ts';

interface Options extends Remote {
  encoding?: string;
  rejects?: string;
}

const STDIN_FD = 0;
const ATTEMPTS = 6;
/** It doubles with each attempt. */
const FIRST_PAUSE_MS = 250;

/** Every row has an id, so a batch can be sent again whatever became of the last attempt. */
async function sendBatch(remote: Remote, body: string, attempt = 1): Promise<Result[]> {
  const headers = { 'content-type': 'application/x-ndjson', prefer: 'return=minimal' };
  try {
    const response = await request(remote, '/events', { method: 'POST', headers, body });
    // The route's documented reply.
    return (await response.json()) as Result[];
  } catch (error) {
    if (attempt === ATTEMPTS || !isWorthRetrying(error)) throw error;
    const askedMs = error instanceof RemoteError ? error.retryAfterSeconds * 1000 : 0;
    await sleep(Math.max(askedMs, FIRST_PAUSE_MS * 2 ** (attempt - 1)));
    return sendBatch(remote, body, attempt + 1);
  }
}

function summarise({ stored, repeated, bad, findings }: Tally, rejects: string): string {
  const lines = [
    `Imported ${counted(stored, 'event')}; ${repeated.toLocaleString('en')} already there; ${counted(bad, 'bad row')}.`,
  ];
  if (findings.size > 0) {
    const counts = [...findings].map(([code, count]) => `${code} ${count}`);
    lines.push(`Findings: ${counts.join(', ')}.`);
  }
  if (bad > 0) {
    lines.push(`The bad rows are in ${printable(rejects)}. Mend them there, and import that file.`);
  }
  return lines.join('\n');
}

async function importFile(file: string, options: Options): Promise<void> {
  const { decodeFile, DAMAGED } = await import('../import/decode.ts');
  const { readRows } = await import('../import/read-rows.ts');
  const { loadRows } = await import('../import/load.ts');
  const isStdin = file === '-';
  const fd = isStdin ? STDIN_FD : withFile('read', file, () => openSync(file, 'r'));
  const source = fstatSync(fd);
  const size = source.isFile() ? source.size : undefined;
  if (options.rejects !== undefined) refuseToOverwrite(source, options.rejects);
  const progress = createProgress();
  const tally: Tally = { stored: 0, repeated: 0, bad: 0, findings: new Map() };

  let read = 0;
  const showProgress = (): void =>
    progress.update(read, size, counted(tally.stored + tally.repeated, 'event'));

  async function* bytes(): AsyncGenerator<Buffer> {
    for await (const chunk of isStdin ? process.stdin : createReadStream('', { fd })) {
      read += chunk.length;
      showProgress();
      yield chunk;
    }
  }

  let rejects: RejectsFile | undefined;

  function onBadRow({ line, text }: Row, reason: string): void {
    progress.print(printable(`line ${line}: ${reason}`));
    rejects?.add(text.replaceAll(DAMAGED, '\ufffd'));
  }

  function send(body: string): Promise<Result[]> {
    return sendBatch(options, body).finally(showProgress);
  }

  try {
    const text = decodeFile(bytes(), options.encoding, progress.print);
    const { format, header, rows } = await readRows(text, progress.print);
    const stem = isStdin || !source.isFile() ? 'tracks' : file;
    rejects = createRejectsFile(options.rejects ?? `${stem}.rejected.${format}`, header);
    await loadRows(rows, { send, onBadRow }, tally);
  } catch (error) {
    if (error instanceof OperatorError || !codeOf(error)) throw error;
    throw new OperatorError(`Cannot read ${file}: ${messageOf(error)}.`);
  } finally {
    progress.stop();
    rejects?.close();
    if (rejects?.name) console.log(summarise(tally, rejects.name));
  }
  if (tally.bad > 0) process.exitCode = 1;
}

export function addImport(program: Command): void {
  addRemoteOptions(program.command('import'))
    .description('load NDJSON, a JSON array or CSV, gzipped or not; running it again adds no duplicates')
    .argument('[file]', 'the file, or - for standard input', '-')
    .option('--encoding <name>', 'for a file that is not UTF-8, UTF-16 or Windows-1252')
    .option('--rejects <file>', 'where bad rows go (default: FILE.rejected.ndjson or .csv)')
    .addHelpText(
      'after',
      '\nExit code: 0 all loaded, 1 some rows were bad, 2 could not finish.\n\nExample:\n  tracks import events.csv',
    )
    .action(importFile);
}
