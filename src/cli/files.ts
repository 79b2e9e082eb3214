import { readFileSync } from 'node:fs';
import iconv from 'iconv-lite';
import { messageOf, OperatorError } from '../errors.ts';
import { markedEncoding } from '../formats/encoding.ts';

/** Does something to a file that the operator named, and words any failure for them. */
export function withFile<Result>(verb: 'read' | 'write', file: string, action: () => Result): Result {
  try {
    return action();
  } catch (error) {
    throw new OperatorError(`Cannot ${verb} ${file}: ${messageOf(error)}.`);
  }
}

/** Undoes what Windows does to a small text file on saving it: the encoding and the line ends. */
export function readSavedText(file: string): string {
  const bytes = withFile('read', file, () => readFileSync(file));
  const text = iconv.decode(bytes, markedEncoding(bytes) ?? 'utf-8');
  return `${text.replaceAll('\r\n', '\n').trim()}\n`;
}
