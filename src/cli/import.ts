import { type Command, Option } from 'commander';
import { PRESETS, presetFile } from '../import/presets.ts';
import { addRemoteOptions } from './remote.ts';
import type { ImportOptions } from './run-import.ts';

const HELP = `
Exit code: 0 all loaded, 1 some rows were bad, 2 could not finish.

The mappings of --from, to copy and adapt:
${PRESETS.map((name) => `  ${presetFile(name)}`).join('\n')}

Example:
  tracks import events.csv
  tracks import --from cloudtrail --dry-run AWSLogs/
  tracks import --map doors.json --date-format 'dd.MM.yyyy HH:mm' --time-zone Europe/Berlin doors.csv`;

async function importFile(file: string, options: ImportOptions): Promise<void> {
  const { runImport } = await import('./run-import.ts');
  if (!(await runImport(file, options))) process.exitCode = 1;
}

export function addImport(program: Command): void {
  addRemoteOptions(program.command('import'))
    .description('load NDJSON, a JSON array or CSV, gzipped or not; running it again adds no duplicates')
    .argument('[file]', 'the file, a folder of files, or - for standard input', '-')
    .addOption(new Option('--from <system>', "read that system's records").choices(PRESETS).conflicts('map'))
    .option('--map <file>', 'a JSON mapping that says which field or column becomes what')
    .option('--date-format <format>', 'how dates are written, as in "dd.MM.yyyy HH:mm", or excel')
    .option('--time-zone <zone>', 'the zone of dates without an offset, such as Europe/Berlin')
    .option('--dry-run', 'show the first events as they would be stored, count the rest, and store nothing')
    .option('--encoding <name>', 'for a file that is not UTF-8, UTF-16 or Windows-1252')
    .option('--rejects <file>', 'where bad rows go (default: FILE.rejected.ndjson or .csv)')
    .addHelpText('after', HELP)
    .action(importFile);
}
