// A rotation is a note, signed by both, in which a log's key names the next. So whoever trusts one key of
// a log can work out all the others.
import { NoteError, openNote, readVerifierKey, type Signer, signNote } from './note.ts';
import { malformed, unlessRefused } from './note-error.ts';

const FORMAT = 'tracks-rotation/1';

export function signRotation(previous: Signer, next: Signer): string {
  return signNote([previous, next], `${FORMAT}\n${previous.verifierKey}\n${next.verifierKey}\n`);
}

function openRotation(note: string): { previous: string; next: string } {
  const [format, previous = '', next = ''] = note.split('\n');
  if (format !== FORMAT) throw malformed('a rotation is not a note that names two keys');
  for (const key of [previous, next]) openNote(note, key);
  if (readVerifierKey(previous).name !== readVerifierKey(next).name) {
    throw new NoteError('forged', 'a rotation names the key of another log');
  }
  return { previous, next };
}

/** A log's keys by generation, from its first. It throws unless each rotation follows on the one before. */
export function keysAlong(first: string, rotations: string[]): string[] {
  const keys = [first];
  for (const note of rotations) {
    const { previous, next } = openRotation(note);
    if (previous !== keys.at(-1) || keys.includes(next)) {
      throw new NoteError('forged', "a rotation does not follow on the log's newest key");
    }
    keys.push(next);
  }
  return keys;
}

/** A key and those that replaced it. Never an earlier one, which may have been replaced for having leaked. */
export function keysFrom(key: string, rotations: string[]): string[] {
  const keys = [key];
  for (const note of rotations) {
    const rotation = unlessRefused(() => openRotation(note));
    if (rotation && rotation.previous === keys.at(-1)) keys.push(rotation.next);
  }
  return keys;
}

/** The result of the first key for which `open` finds a signature. */
export function openWithAny<Opened>(keys: string[], open: (key: string) => Opened): Opened {
  let stranger = new NoteError('stranger', 'no key of the log is known');
  for (const key of keys) {
    try {
      return open(key);
    } catch (error) {
      if (!(error instanceof NoteError) || error.kind !== 'stranger') throw error;
      stranger = error;
    }
  }
  throw stranger;
}
