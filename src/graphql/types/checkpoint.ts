import type { Checkpoint } from '../../integrity/checkpoints.ts';
import { builder } from '../builder.ts';
import { NOT_NEGATIVE } from './ranges.ts';

const CheckpointType = builder.objectRef<Checkpoint>('Checkpoint').implement({
  description: "A signed statement of the log's size and contents. Save one to hold the log to it later.",
  fields: (t) => ({
    size: t.expose('size', {
      type: 'SafeInt',
      description: 'The number of events, system and erased ones included.',
    }),
    rootHash: t.exposeString('rootHash', { description: 'The root of the RFC 6962 tree, in base64.' }),
    note: t.exposeString('note', { description: 'Both of those, as a C2SP signed note.' }),
    verifierKey: t.exposeString('verifierKey', { description: 'The public key that checks the note.' }),
    rotations: t.exposeStringList('rotations', {
      description: 'The signed notes in which each earlier key of the log names the next, oldest first.',
    }),
  }),
});

const count = { type: 'SafeInt', required: true, validate: NOT_NEGATIVE } as const;

builder.queryFields((t) => ({
  checkpoint: t.field({
    type: CheckpointType,
    description: 'A checkpoint that covers every event acknowledged so far.',
    resolve: (_root, _args, { services, caller }) => services.checkpoints.sign(caller),
  }),
  inclusionProof: t.stringList({
    description: 'The hashes, in base64 and from leaf to root, that prove an event is in a tree.',
    args: {
      position: t.arg({ ...count, description: "The event's position." }),
      size: t.arg({ ...count, description: "The tree's size, as in a checkpoint." }),
    },
    resolve: (_root, { position, size }, { services, caller }) =>
      services.checkpoints.inclusionProof(caller, position, size),
  }),
  consistencyProof: t.stringList({
    description: 'The hashes, in base64, that prove a later tree only adds to an earlier one.',
    args: {
      from: t.arg({ ...count, description: 'The earlier size.' }),
      to: t.arg({ ...count, description: 'The later size.' }),
    },
    resolve: (_root, { from, to }, { services, caller }) =>
      services.checkpoints.consistencyProof(caller, from, to),
  }),
}));
