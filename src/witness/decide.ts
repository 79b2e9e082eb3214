// What a witness answers to add-checkpoint (c2sp.org/tlog-witness).
import { parseAddCheckpoint } from '../merkle/add-checkpoint.ts';
import { cosign } from '../merkle/cosignature.ts';
import { readUtf8 } from '../merkle/fields.ts';
import { checkConsistency, EMPTY_ROOT } from '../merkle/merkle.ts';
import { checkCheckpoint, joinNote, NoteError, parseCheckpoint, parseNote } from '../merkle/note.ts';
import type { Signer, Verifier } from '../merkle/note-key.ts';
import type { State } from './state.ts';

export interface Answer {
  status: number;
  body: string;
  headers?: Record<string, string>;
}

export interface Witness {
  signer: Signer;
  logs: Verifier[];
  state: State;
  print(line: string): void;
}

const NOTHING_YET = { size: 0, root: EMPTY_ROOT };

export function refuse(status: number, reason: string, headers?: Answer['headers']): Answer {
  return { status, body: `${reason}\n`, headers };
}

function decide({ signer, logs, state, print }: Witness, body: Buffer): Answer {
  const request = parseAddCheckpoint(readUtf8(body, 'the body'));
  const note = parseNote(request.note);
  const { origin } = parseCheckpoint(note.text);
  const keys = logs.filter(({ name }) => name === origin);
  if (keys.length === 0) return refuse(404, 'this witness does not know that log');
  const { head, signed } = checkCheckpoint(note, keys);
  const logLines = signed.map(({ line }) => line);
  if (request.old > head.size) return refuse(400, "the old size is over the checkpoint's");

  const latest = state.latestOf(origin) ?? NOTHING_YET;
  if (request.old !== latest.size) {
    return refuse(409, String(latest.size), { 'content-type': 'text/x.tlog.size' });
  }
  const isPossible = head.size > 0 || head.root === EMPTY_ROOT;
  if (!isPossible || !checkConsistency(latest, head, request.proof)) {
    const reason = `the checkpoint of size ${head.size} is not shown to continue the one of size ${latest.size}`;
    // The signed note is the evidence, if the log has forked.
    const evidence = joinNote(note.text, logLines);
    print(`REFUSED ${origin}: ${reason}: ${JSON.stringify(evidence)}`);
    return refuse(422, reason);
  }

  const cosignature = cosign(signer, note.text, new Date());
  state.store({ origin, ...head, note: joinNote(note.text, [...logLines, cosignature]) });
  if (head.size > latest.size) print(`Cosigned ${origin} at size ${head.size}`);
  return { status: 200, body: cosignature };
}

/** It is synchronous, so that no other request can come between the comparison and the store. */
export function addCheckpoint(witness: Witness, body: Buffer): Answer {
  try {
    return decide(witness, body);
  } catch (error) {
    if (!(error instanceof NoteError)) throw error;
    return refuse(error.kind === 'malformed' ? 400 : 403, error.message);
  }
}
