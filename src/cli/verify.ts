import type { Command } from 'commander';
import type { Settings } from '../config.ts';
import { OperatorError } from '../errors.ts';
import { printable } from '../formats/terminal.ts';
import type { Damage } from '../integrity/damage.ts';
import { NoteError, readVerifierKey } from '../merkle/note.ts';
import { checkProofFile, type ProofFile, proofFile } from '../merkle/proof-file.ts';
import { readSavedText } from './files.ts';
import { counted, createProgress } from './progress.ts';
import { addStorageSettings, withStorage } from './settings.ts';

type Options = Settings & { checkpoint?: string; proof?: string; key?: string };

const TAMPERED = 1;

function readProofFile(file: string): ProofFile {
  const text = readSavedText(file);
  try {
    return proofFile.parse(JSON.parse(text));
  } catch {
    throw new OperatorError(`${file} is not a proof as \`tracks proof\` writes it.`);
  }
}

function verifyProof(file: string, key: string): void {
  const proof = readProofFile(file);
  try {
    const { size } = checkProofFile(proof, key);
    console.log(
      `Valid: this is event ${proof.position} of the signed log of ${counted(size, 'event')}.\n${printable(proof.leaf)}`,
    );
  } catch (error) {
    if (!(error instanceof NoteError)) throw error;
    console.log(printable(`NOT VALID: ${error.message}.`));
    process.exitCode = TAMPERED;
  }
}

/** Prints damage as it is found, joining neighbours with the same problem into one range. */
function createReport(print: (line: string) => void): { add(damage: Damage): void; finish(): number } {
  const open = new Map<string, [start: number, end: number]>();
  let lines = 0;

  function flush(problem: string, span: Damage['span']): void {
    const where = !span
      ? 'log'
      : span[1] - span[0] === 1
        ? `position ${span[0]}`
        : `positions ${span[0]}-${span[1] - 1}`;
    print(printable(`${where}: ${problem}`));
    lines++;
  }

  return {
    add({ span, problem }) {
      if (!span) return flush(problem, span);
      const run = open.get(problem);
      if (run && span[0] >= run[0] && span[0] <= run[1]) run[1] = Math.max(run[1], span[1]);
      else {
        if (run) flush(problem, run);
        open.set(problem, [...span]);
      }
    },
    finish() {
      for (const [problem, run] of [...open].sort(([, left], [, right]) => left[0] - right[0]))
        flush(problem, run);
      return lines;
    },
  };
}

async function verifyDatabase(options: Options): Promise<void> {
  const { verifyLog } = await import('../integrity/verify.ts');
  const { checkSecret } = await import('../integrity/identity.ts');
  const checkpoint = options.checkpoint === undefined ? undefined : readSavedText(options.checkpoint);
  const progress = createProgress();
  const report = createReport(process.stdout.isTTY ? progress.print : console.log);
  const { size, erased, signedSizes } = await withStorage(
    options,
    'inspect',
    async ({ database, secret }) => {
      // Only the embedded database is known to go with the secret in the data folder.
      if (options.key === undefined && (options.secret || !options.databaseUrl))
        await checkSecret(database, secret());
      return verifyLog(
        database,
        { checkpoint, verifierKey: options.key },
        {
          onDamage: report.add,
          onProgress: (done, total) => progress.update(done, total, counted(done, 'event')),
        },
      );
    },
  ).finally(progress.stop);
  const problems = report.finish();
  if (problems > 0) {
    console.log(`TAMPERED WITH: ${counted(problems, 'problem')} in ${counted(size, 'position')}.`);
    process.exitCode = TAMPERED;
    return;
  }
  console.log(`Intact: ${counted(size, 'event')}, ${erased.toLocaleString('en')} of them erased on record.`);
  console.log(
    checkpoint === undefined
      ? `The database's own checkpoint covers ${signedSizes[0]}. To rule out a rewrite, pass --checkpoint with one saved earlier.`
      : `The first ${signedSizes[1]} are exactly those of your checkpoint.`,
  );
}

async function verify(options: Options): Promise<void> {
  try {
    if (options.key !== undefined) readVerifierKey(options.key);
    if (options.proof === undefined) return await verifyDatabase(options);
    if (options.key === undefined)
      throw new OperatorError('--proof needs --key, the verifier key, from a source that you trust.');
    if (options.checkpoint !== undefined) throw new OperatorError('Pass --proof or --checkpoint, not both.');
    verifyProof(options.proof, options.key);
  } catch (error) {
    throw error instanceof NoteError ? new OperatorError(`Could not check: ${error.message}.`) : error;
  }
}

export function addVerify(program: Command): void {
  const command = program
    .command('verify')
    .description("check the whole database, or one event's proof offline")
    .option('--checkpoint <file>', 'a note saved earlier from GET /checkpoint')
    .option('--proof <file>', 'check this file from `tracks proof` instead, with no server or database')
    .option('--key <verifier key>', "the log's public key; needed with --proof")
    .addHelpText(
      'after',
      '\nExit code: 0 intact, 1 tampered with, 2 could not check.\n\nExample:\n  tracks verify --checkpoint checkpoint.txt',
    );
  addStorageSettings(command).action(verify);
}
