import { CsvError, parse } from 'csv-parse/sync';
import { linesOf } from '../formats/lines.ts';
import type { CsvLayout } from './csv-layout.ts';
import { type Content, MAX_ROW_BYTES, type Row, type Rows } from './row.ts';

const DELIMITERS = [',', ';', '\t', '|'];
const MISPLACED = 'a quote is out of place; quote the whole cell, and double any quote inside it';
const SWALLOWED = 'a quoted cell runs on over lines that look like rows; check for a stray quote';
const LINE = /([^\r\n]*)(?:\r\n|\n|\r|$)/g;
const FINAL_LINE_END = /\r?\n$|\r$/;
const BYTE_ORDER_MARK = /^\ufeff/;

export interface CsvHeader {
  text: string;
  line: number;
  /** Where it starts in the file's text. */
  offset: number;
  delimiter: string;
}

/** The first of the lines that are most like a header, under any title or blank rows, and its separator. */
export function findHeader(start: string, layout: CsvLayout): CsvHeader | undefined {
  let best: CsvHeader | undefined;
  let bestLikeness = 0;
  let line = 0;
  for (const match of start.matchAll(LINE)) {
    const [, text = ''] = match;
    line++;
    for (const delimiter of DELIMITERS) {
      const likeness = layout.likeness(text.replaceAll('"', '').split(delimiter));
      if (likeness <= bestLikeness) continue;
      best = { text, line, offset: match.index, delimiter };
      bestLikeness = likeness;
    }
    if (bestLikeness === Number.POSITIVE_INFINITY) break;
  }
  return best;
}

/** A record's cells, or why it has none: a quote is still `open`, or is `misplaced`. */
function cellsOf(text: string, delimiter: string): string[] | 'open' | 'misplaced' {
  if (!text.includes('"')) return text.split(delimiter).map((cell) => cell.trim());
  try {
    return parse(text, { delimiter, trim: true, relax_quotes: true })[0] ?? [];
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    return error.code === 'CSV_QUOTE_NOT_CLOSED' ? 'open' : 'misplaced';
  }
}

/** Quotes inside a cell come in pairs, so it takes an odd number, or one before a separator, to end it. */
function mayCloseQuote(line: string, delimiter: string): boolean {
  const quotes = line.split('"').length - 1;
  return quotes % 2 === 1 || line.includes(`"${delimiter}`);
}

/** Records are parsed one at a time, so that a stray quote does not stop the rest. */
export function csvRows(chunks: AsyncIterable<string>, header: CsvHeader, layout: CsvLayout): Rows {
  const { delimiter } = header;
  const parsed = cellsOf(header.text, delimiter);
  const headings = Array.isArray(parsed) ? parsed : header.text.split(delimiter);
  const readCells = layout.readHeader(headings, header.line);
  const source = linesOf(chunks);
  const ahead: string[] = [];

  async function lineAt(index: number): Promise<string | undefined> {
    if (index === ahead.length) {
      const { value, done } = await source.next();
      if (!done) ahead.push(value);
    }
    return ahead[index];
  }

  function looksLikeRow(text: string): boolean {
    const cells = text.split(delimiter);
    return cells.length >= headings.length && layout.looksLikeRow(cells);
  }

  function contentOf(cells: string[]): Content {
    if (!cells.slice(headings.length).some(Boolean)) return readCells(cells);
    return {
      problem: `it has ${cells.length} cells, but the header has ${headings.length}; quote cells that hold the separator`,
    };
  }

  /** The next record's cells, and how many lines it takes. One that never ends takes only its first. */
  async function nextRecord(first: string): Promise<{ cells?: string[]; lines: number }> {
    let cells = cellsOf(first, delimiter);
    let lines = 1;
    let length = first.length;
    while (cells === 'open' && length < MAX_ROW_BYTES) {
      const more = await lineAt(lines);
      if (more === undefined) break;
      lines++;
      length += more.length;
      if (mayCloseQuote(more, delimiter)) cells = cellsOf(ahead.slice(0, lines).join(''), delimiter);
    }
    return Array.isArray(cells) ? { cells, lines } : { lines: 1 };
  }

  /** Two stray quotes make one valid record of all the rows between them. Our exports have none. */
  function swallowsRows(lines: string[]): boolean {
    return !headings.includes('received_at') && lines.slice(1).some(looksLikeRow);
  }

  /** Files that were joined together repeat the header. */
  function isHeader(text: string): boolean {
    return text.replace(BYTE_ORDER_MARK, '') === header.text;
  }

  async function* rows(): AsyncGenerator<Row> {
    for (let skipped = 0; skipped < header.line; skipped++) await source.next();
    let line = header.line + 1;
    for (let first = await lineAt(0); first !== undefined; first = await lineAt(0)) {
      const { cells, lines } = await nextRecord(first);
      const taken = ahead.splice(0, lines);
      const text = taken.join('').replace(FINAL_LINE_END, '');
      if (!cells) {
        yield { line, text, content: { problem: MISPLACED } };
      } else if (swallowsRows(taken)) {
        yield { line, text, content: { problem: SWALLOWED } };
      } else if (cells.some(Boolean) && !isHeader(text)) {
        yield { line, text, content: contentOf(cells) };
      }
      line += lines;
    }
  }
  return { format: 'csv', header: `${header.text}\n`, headings, rows: rows() };
}
