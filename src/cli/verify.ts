import type { Command } from 'commander';
import type { Settings } from '../config.ts';
import { OperatorError } from '../errors.ts';
import { readPolicyFile } from '../integrity/witnesses/policy-file.ts';
import { NoteError, readVerifierKey } from '../merkle/note.ts';
import type { Policy } from '../merkle/policy.ts';
import { createDamageReport } from './damage-report.ts';
import { readSavedText } from './files.ts';
import { counted, createProgress } from './progress.ts';
import { addStorageSettings, withStorage } from './settings.ts';
import { checkPolicy, reportVerdict } from './verify-policy.ts';
import { checkProof, reportProof } from './verify-proof.ts';

type Options = Settings & { checkpoint?: string; proof?: string; key?: string; policy?: string };

const TAMPERED = 1;

async function verifyDatabase(options: Options, policy: Policy | undefined): Promise<void> {
  const { verifyLog } = await import('../integrity/verify.ts');
  const { checkSecret } = await import('../integrity/identity.ts');
  const checkpoint = options.checkpoint === undefined ? undefined : readSavedText(options.checkpoint);
  const progress = createProgress();
  const report = createDamageReport(process.stdout.isTTY ? progress.print : console.log);
  const { size, erased, signedSizes } = await withStorage(
    options,
    'inspect',
    async ({ database, secrets }) => {
      const held = { checkpoint, verifierKey: options.key };
      const witnessed = policy && (await checkPolicy(database, policy, held));
      if (witnessed) reportVerdict(witnessed.verdict);
      const trusted = witnessed?.trusted ?? held;
      // Only the embedded database is known to go with the secret in the data folder.
      if (trusted.verifierKey === undefined && (options.secret || !options.databaseUrl)) {
        await checkSecret(database, secrets()[0]);
      }
      return verifyLog(database, trusted, {
        onDamage: report.add,
        onProgress: (done, total) => progress.update(done, total, counted(done, 'event')),
      });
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
    savedSize === undefined
      ? `The database's own checkpoint covers ${ownSize}. To rule out a rewrite, pass --checkpoint with one saved earlier.`
      : `The first ${savedSize} are exactly those of ${checkpoint ? 'your' : 'the witnessed'} checkpoint.`,
  );
}

async function verify(options: Options): Promise<void> {
  try {
    if (options.key !== undefined) readVerifierKey(options.key);
    const policy = options.policy === undefined ? undefined : await readPolicyFile(options.policy);
    if (options.proof === undefined) return await verifyDatabase(options, policy);
    if (options.checkpoint !== undefined) throw new OperatorError('Pass --proof or --checkpoint, not both.');
    reportProof(checkProof(options.proof, options.key, policy));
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
    .option('--key <verifier key>', "the log's public key; --proof needs it or --policy")
    .option('--policy <file>', "a C2SP policy, whose witnesses' cosignatures are demanded too")
    .addHelpText(
      'after',
      '\nExit code: 0 intact, 1 tampered with or not witnessed, 2 could not check.\n\nExample:\n  tracks verify --checkpoint checkpoint.txt',
    );
  addStorageSettings(command).action(verify);
}
