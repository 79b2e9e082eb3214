import type { Command } from 'commander';
import type { Settings } from '../config.ts';
import { OperatorError } from '../errors.ts';
import { printable } from '../formats/terminal.ts';
import { NoteError, readVerifierKey } from '../merkle/note.ts';
import { checkProofFile, type ProofFile, proofFile } from '../merkle/proof-file.ts';
import { createDamageReport } from './damage-report.ts';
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

async function verifyDatabase(options: Options): Promise<void> {
  const { verifyLog } = await import('../integrity/verify.ts');
  const { checkSecret } = await import('../integrity/identity.ts');
  const checkpoint = options.checkpoint === undefined ? undefined : readSavedText(options.checkpoint);
  const progress = createProgress();
  const report = createDamageReport(process.stdout.isTTY ? progress.print : console.log);
  const { size, erased, signedSizes } = await withStorage(
    options,
    'inspect',
    async ({ database, secrets }) => {
      // Only the embedded database is known to go with the secret in the data folder.
      if (options.key === undefined && (options.secret || !options.databaseUrl)) {
        await checkSecret(database, secrets()[0]);
      }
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
  const [ownSize, savedSize] = signedSizes;
  console.log(
    checkpoint === undefined
      ? `The database's own checkpoint covers ${ownSize}. To rule out a rewrite, pass --checkpoint with one saved earlier.`
      : `The first ${savedSize} are exactly those of your checkpoint.`,
  );
}

async function verify(options: Options): Promise<void> {
  try {
    if (options.key !== undefined) readVerifierKey(options.key);
    if (options.proof === undefined) return await verifyDatabase(options);
    if (options.key === undefined) {
      throw new OperatorError('--proof needs --key, the verifier key, from a source that you trust.');
    }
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
