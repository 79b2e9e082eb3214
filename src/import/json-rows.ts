// Splits JSON into rows without parsing it, so that one broken row does not stop the rest.
import { OperatorError } from '../errors.ts';
import { linesOf, MAX_LINE_CHARACTERS } from '../formats/lines.ts';
import { JsonScanner } from './json-scanner.ts';
import type { Row } from './row.ts';

function rowOf(line: number, source: string): Row {
  // Outside a string a line break is only space, and inside one it is an error either way.
  const text = source.trim().replace(/[\r\n]+/g, '\t');
  return { line, text, content: { json: text } };
}

export async function* ndjsonRows(chunks: AsyncIterable<string>): AsyncGenerator<Row> {
  let line = 0;
  for await (const text of linesOf(chunks)) {
    line++;
    if (text.trim()) yield rowOf(line, text);
  }
}

function unreadableFrom(line: number, reason: string): OperatorError {
  return new OperatorError(`The file cannot be read from line ${line} on: ${reason}.`);
}

/** The items of arrays, or objects that follow one another over several lines, as `jq` prints them. */
export async function* jsonValueRows(chunks: AsyncIterable<string>): AsyncGenerator<Row> {
  const scanner = new JsonScanner();
  let line = 1;
  let rowLine = 1;
  /** The part of the current row that came in earlier chunks. */
  let held = '';

  for await (const chunk of chunks) {
    let rowStart = 0;
    for (let index = 0; index < chunk.length; index++) {
      const char = chunk.charAt(index);
      if (char === '\n') line++;
      if (!scanner.inRow) {
        // If a row starts with this character, these stay until it ends.
        rowLine = line;
        rowStart = index;
      }
      const endsRow = scanner.read(char);
      if (endsRow) {
        yield rowOf(rowLine, held + chunk.slice(rowStart, index + 1));
        held = '';
      }
    }
    if (scanner.inRow) held += chunk.slice(rowStart);
    if (held.length > MAX_LINE_CHARACTERS) {
      throw unreadableFrom(rowLine, 'a bracket or quote is never closed');
    }
  }
  if (!scanner.complete) {
    throw unreadableFrom(scanner.inRow ? rowLine : line, 'it ends before its brackets are closed');
  }
}
