import { closeSync, createReadStream, fstatSync, openSync, statSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Command } from 'commander';
import { codeOf, messageOf, OperatorError } from '../errors.ts';
import { printable } from '../formats/terminal.ts';
import type { Result, Tally } from '../import/load.ts';
import { withFile } from './files.ts';
import { counted, createProgress } from './progress.ts';
import { addRemoteOptions, isWorthRetrying, type Remote, RemoteError, request } from './remote.ts';

interface Options extends Remote {
  encoding?: string;
  rejects?: string;
}

const ATTEMPTS = 6;

/** Every row has an id, so a batch can be sent again whatever became of the last attempt. */
async function sendBatch(remote: Remote, body: string, attempt = 1): Promise<Result[]> {
  const headers = { 'content-type': 'application/x-ndjson', prefer: 'return=minimal' };
  try {
    // The route's documented reply.
    return (await (await request(remote, '/events', { method: 'POST', headers, body })).json()) as Result[];
  } catch (error) {
    if (attempt === ATTEMPTS || !isWorthRetrying(error)) throw error;
    await sleep(
      Math.max(error instanceof RemoteError ? error.retryAfterSeconds * 1000 : 0, 125 * 2 ** attempt),
    );
    return sendBatch(remote, body, attempt + 1);
  }
}

function summarise({ stored, repeated, bad, findings }: Tally, rejects: string): string {
  const lines = [
    `Imported ${counted(stored, 'event')}; ${repeated.toLocaleString('en')} already there; ${counted(bad, 'bad row')}.`,
  ];
  if (findings.size > 0)
    lines.push(`Findings: ${[...findings].map(([code, count]) => `${code} ${count}`).join(', ')}.`);
  if (bad > 0)
    lines.push(`The bad rows are in ${printable(rejects)}. Mend them there, and import that file.`);
  return lines.join('\n');
}

async function importFile(file: string, options: Options): Promise<void> {
  const [{ decodeFile, DAMAGED }, { readRows }, { loadRows }] = await Promise.all([
    import('../import/decode.ts'),
    import('../import/read-rows.ts'),
    import('../import/load.ts'),
  ]);
  const fd = file === '-' ? 0 : withFile('read', file, () => openSync(file, 'r'));
  const source = fstatSync(fd);
  const size = source.isFile() ? source.size : undefined;
  const target =
    options.rejects === undefined ? undefined : statSync(options.rejects, { throwIfNoEntry: false });
  if (target?.isFile() && target.ino === source.ino && target.dev === source.dev) {
    throw new OperatorError(
      '--rejects names the file that is being imported, and would overwrite it. Name another.',
    );
  }
  const progress = createProgress();
  const tally: Tally = { stored: 0, repeated: 0, bad: 0, findings: new Map() };

  let read = 0;
  const showProgress = (): void =>
    progress.update(read, size, counted(tally.stored + tally.repeated, 'event'));

  async function* bytes(): AsyncGenerator<Buffer> {
    for await (const chunk of file === '-' ? process.stdin : createReadStream('', { fd })) {
      read += chunk.length;
      showProgress();
      yield chunk;
    }
  }

  let rejects = '';
  let rejectsFd: number | undefined;
  try {
    const { format, header, rows } = await readRows(
      decodeFile(bytes(), options.encoding, progress.print),
      progress.print,
    );
    rejects = options.rejects ?? `${file === '-' || size === undefined ? 'tracks' : file}.rejected.${format}`;
    await loadRows(
      rows,
      {
        send: (body) => sendBatch(options, body).finally(showProgress),
        onBadRow({ line, text }, reason) {
          progress.print(printable(`line ${line}: ${reason}`));
          const first = rejectsFd === undefined;
          // Private, because these rows have not been redacted.
          rejectsFd ??= withFile('write', `${rejects} (--rejects)`, () => openSync(rejects, 'w', 0o600));
          writeFileSync(rejectsFd, `${first ? header : ''}${text.replaceAll(DAMAGED, '\ufffd')}\n`);
        },
      },
      tally,
    );
  } catch (error) {
    throw error instanceof OperatorError || !codeOf(error)
      ? error
      : new OperatorError(`Cannot read ${file}: ${messageOf(error)}.`);
  } finally {
    progress.stop();
    if (rejectsFd !== undefined) closeSync(rejectsFd);
    if (rejects) console.log(summarise(tally, rejects));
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
