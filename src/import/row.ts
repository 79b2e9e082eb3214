import { OperatorError } from '../errors.ts';

/** One would-be event of a file. */
export interface Row {
  line: number;
  /** As it stands in the file, for the file of bad rows. */
  text: string;
  /** The event in the REST form, on one line; or why there is none. */
  content: { json: string } | { problem: string };
}

export interface Rows {
  format: 'ndjson' | 'csv';
  /** What a file of bad rows must start with to be imported in its turn. */
  header: string;
  rows: AsyncIterable<Row>;
}

/** Far beyond any event. It keeps a missing quote or bracket from pulling a whole file into memory. */
export const MAX_ROW_CHARACTERS = 32 * 2 ** 20;

export function unreadableFrom(line: number, reason: string): OperatorError {
  return new OperatorError(`The file cannot be read from line ${line} on: ${reason}.`);
}
