import { MIB } from '../limits.ts';

/** A row can be much longer than its event, through escapes and an export's findings. The server judges that. */
export const MAX_ROW_BYTES = 8 * MIB;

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
