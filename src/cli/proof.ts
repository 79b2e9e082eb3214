import { writeFileSync } from 'node:fs';
import type { Command } from 'commander';
import { OperatorError } from '../errors.ts';
import { printable } from '../formats/terminal.ts';
import type { Checkpoint } from '../integrity/checkpoints.ts';
import type { ProofFile } from '../merkle/proof-file.ts';
import { withFile } from './files.ts';
import { addRemoteOptions, queryRemote, type Remote } from './remote.ts';

async function writeProof(id: string, options: Remote & { output?: string }): Promise<void> {
  const { event } = await queryRemote<{ event: { position: number; leaf: string } | null }>(
    options,
    'query ($id: ID!) { event(id: $id) { position leaf } }',
    { id },
  );
  if (!event) {
    throw new OperatorError(`There is no event ${id}, or it was erased, or it is outside this key's scope.`);
  }
  const { checkpoint } = await queryRemote<{ checkpoint: Checkpoint }>(
    options,
    '{ checkpoint { size note verifierKey } }',
    {},
  );
  const { proof } = await queryRemote<{ proof: string[] }>(
    options,
    'query ($position: SafeInt!, $size: SafeInt!) { proof: inclusionProof(position: $position, size: $size) }',
    { position: event.position, size: checkpoint.size },
  );
  const file: ProofFile = { format: 'tracks-proof/1', ...event, proof, note: checkpoint.note };
  const lines = JSON.stringify(file, null, 2).split('\n');
  const text = `${lines.map(printable).join('\n')}\n`;
  const { output } = options;
  if (output) withFile('write', output, () => writeFileSync(output, text));
  else process.stdout.write(text);
  console.error(printable(`The server gives its verifier key as ${checkpoint.verifierKey}`));
}

export function addProof(program: Command): void {
  addRemoteOptions(program.command('proof'))
    .description('fetch a self-contained proof that an event is in the log')
    .argument('<id>', "the event's id")
    .option('-o, --output <file>', 'a file (default: standard output)')
    .addHelpText(
      'after',
      '\nExample:\n  tracks proof 0195616d-3f1b-7c3e-9a4b-5d6e7f8a9b0c --output proof.json',
    )
    .action(writeProof);
}
