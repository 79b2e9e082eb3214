import { CsvError, parse } from 'csv-parse';
import { looksLikeHeader, readHeader } from './csv-columns.ts';
import { MAX_ROW_CHARACTERS, type Row, type Rows, unreadableFrom } from './row.ts';

const DELIMITERS = [',', ';', '\t', '|'];
const LINE_BREAK = /\r\n|\n|\r/g;

export interface CsvHeader {
  text: string;
  line: number;
  /** Where it starts in the file's text. */
  offset: number;
  delimiter: string;
}

/** The first line that names our columns, under any title or blank rows, and its separator. */
export function findHeader(start: string): CsvHeader | undefined {
  let line = 0;
  for (const { 1: text = '', index: offset } of start.matchAll(/([^\r\n]*)(?:\r\n|\n|\r|$)/g)) {
    line++;
    const delimiter = DELIMITERS.find((one) => looksLikeHeader(text.replaceAll('"', '').split(one)));
    if (delimiter) return { text, line, offset, delimiter };
  }
  return undefined;
}

/** Feeds the parser by hand, because a stream that fails drops the good records it still holds. */
async function* records(
  chunks: AsyncIterable<string>,
  { offset, delimiter }: CsvHeader,
): AsyncGenerator<{ record: string[]; raw: string }> {
  const ready: { record: string[]; raw: string }[] = [];
  const parser = parse({
    delimiter,
    record_delimiter: ['\r\n', '\n', '\r'],
    raw: true,
    trim: true,
    relax_column_count: true,
    relax_quotes: true,
    max_record_size: MAX_ROW_CHARACTERS,
    // With `raw`, the record comes wrapped, which the library's types do not say.
    on_record: (wrapped) => void ready.push(wrapped as never),
  }).on('error', () => {});

  async function* feed(action: (done: (error?: Error | null) => void) => void): ReturnType<typeof records> {
    const error = await new Promise((resolve) => action(resolve));
    yield* ready.splice(0);
    if (error) throw error;
  }

  let skip = offset;
  for await (const chunk of chunks) {
    yield* feed((done) => parser.write(chunk.slice(skip), done));
    skip = Math.max(0, skip - chunk.length);
  }
  yield* feed((done) => parser.end(done));
}

export function csvRows(chunks: AsyncIterable<string>, header: CsvHeader): Rows {
  async function* rows(): AsyncGenerator<Row> {
    let line = header.line;
    let toEvent: ReturnType<typeof readHeader> | undefined;
    try {
      for await (const { record, raw } of records(chunks, header)) {
        const text = raw.replace(/^\n|[\r\n]+$/g, '');
        if (!toEvent) toEvent = readHeader(record, line);
        // Files that were joined together repeat the header.
        else if (record.some(Boolean) && text.replace(/^\ufeff/, '') !== header.text)
          yield { line, text, content: toEvent(record) };
        line += 1 + (text.match(LINE_BREAK)?.length ?? 0);
      }
    } catch (error) {
      throw error instanceof CsvError
        ? unreadableFrom(line, 'a quote is not closed where it should be')
        : error;
    }
  }
  return { format: 'csv', header: `${header.text}\n`, rows: rows() };
}
