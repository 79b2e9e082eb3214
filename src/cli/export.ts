import { createWriteStream, openSync, renameSync, rmSync } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { type Command, Option } from 'commander';
import { codeOf, messageOf, OperatorError } from '../errors.ts';
import { printable } from '../formats/terminal.ts';
import { withFile } from './files.ts';
import { addRemoteOptions, type Remote, request } from './remote.ts';

interface Options extends Remote {
  format?: string;
  search?: string;
  from?: string;
  to?: string;
  system?: boolean;
  output?: string;
}

async function* forTerminal(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<string> {
  const decoder = new TextDecoder();
  for await (const chunk of chunks)
    yield decoder.decode(chunk, { stream: true }).split(/\r?\n/).map(printable).join('\n');
}

async function exportEvents(options: Options): Promise<void> {
  const { output, search = '', from = '', to = '', system = false } = options;
  const format = options.format ?? (/\.csv$/i.test(output ?? '') ? 'csv' : 'ndjson');
  const query = new URLSearchParams({ format, search, from, to, system: String(system) });
  const { body } = await request(options, `/export?${query}`);
  if (!body) throw new OperatorError('The server sent no export.');
  // The file gets its name only once it is complete.
  const partial = `${output}.partial`;
  const target =
    output &&
    createWriteStream('', { fd: withFile('write', partial, () => openSync(partial, 'w')), flush: true });
  try {
    await pipeline(!target && process.stdout.isTTY ? forTerminal(body) : body, target || process.stdout);
  } catch (error) {
    if (codeOf(error) === 'EPIPE') return;
    if (output) rmSync(partial);
    throw new OperatorError(`The export broke off and is incomplete (${messageOf(error)}). Run it again.`);
  }
  if (output) withFile('write', output, () => renameSync(partial, output));
}

export function addExport(program: Command): void {
  addRemoteOptions(program.command('export'))
    .description('write all matching events, in log order')
    .addOption(
      new Option('--format <format>', "ndjson, unless the output's name ends in .csv").choices([
        'ndjson',
        'csv',
      ]),
    )
    .option('--search <search>', 'only matches of this search')
    .option('--from <date>', 'only events at or after this date')
    .option('--to <date>', 'only events before this date')
    .option('--system', "the service's own events instead")
    .option('-o, --output <file>', 'a file (default: standard output)')
    .addHelpText(
      'after',
      "\nExample:\n  tracks export --search 'action:delete date:>-30d' --output deletions.csv",
    )
    .action(exportEvents);
}
