/** `stranger` is a well-formed note that does not claim to be from the key at all. */
export class NoteError extends Error {
  readonly kind: 'malformed' | 'stranger' | 'forged';

  constructor(kind: NoteError['kind'], message: string) {
    super(message);
    this.kind = kind;
  }
}

export function malformed(message: string): NoteError {
  return new NoteError('malformed', message);
}

/** For where a refusal only means that this note does not count. */
export function unlessRefused<Result>(read: () => Result): Result | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof NoteError) return undefined;
    throw error;
  }
}
