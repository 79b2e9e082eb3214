import type { Command } from 'commander';
import type { Settings } from '../config.ts';
import type { Storage } from '../database/storage.ts';
import { OperatorError } from '../errors.ts';
import { printable } from '../formats/terminal.ts';
import { NoteError, readVerifierKey } from '../merkle/note.ts';
import { checkProofFile, type ProofFile, proofFile } from '../merkle/proof-file.ts';
import { readSavedText } from './files.ts';
import { counted } from './progress.ts';
import { addStorageSettings, mayKnowSecret, withStorage } from './settings.ts';
import { describeReport } from './verify-report.ts';

type Options = Settings & { checkpoint?: string; proof?: string; key?: string; json?: boolean };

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

/** The secret is a second way to know the log's key, and the only one to check its seals. */
async function secretsFor({ database, secrets }: Storage, options: Options): Promise<readonly string[]> {
  if (!mayKnowSecret(options)) return [];
  const { checkSecrets } = await import('../integrity/identity.ts');
  try {
    await checkSecrets(database, secrets());
    return secrets();
  } catch (error) {
    // The table's own list of rotations is damaged, which the log's records will show up.
    if (error instanceof NoteError) return secrets();
    // An auditor who has the key needs no secret, and may be given another log's by the environment.
    if (error instanceof OperatorError && options.key !== undefined) return [];
    throw error;
  }
}

async function verifyStorage(options: Options): Promise<void> {
  const { verifyDatabase } = await import('./verify-database.ts');
  const checkpoint = options.checkpoint === undefined ? undefined : readSavedText(options.checkpoint);
  const report = await withStorage(options, 'inspect', async (storage) => {
    const secrets = await secretsFor(storage, options);
    return verifyDatabase(storage.database, { checkpoint, verifierKey: options.key?.trim(), secrets });
  });
  for (const line of options.json ? [JSON.stringify(report)] : describeReport(report))
    console.log(printable(line));
  if (!report.intact) process.exitCode = TAMPERED;
}

async function verify(options: Options): Promise<void> {
  try {
    if (options.key !== undefined) readVerifierKey(options.key);
    if (options.proof === undefined) return await verifyStorage(options);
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
    .option('--json', 'print the report as JSON')
    .addHelpText(
      'after',
      '\nExit code: 0 intact, 1 tampered with, 2 could not check.\n\nExample:\n  tracks verify --checkpoint checkpoint.txt',
    );
  addStorageSettings(command).action(verify);
}
