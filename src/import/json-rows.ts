// Splits JSON into rows without parsing it, so that one broken row does not stop the rest.
import { OperatorError } from '../errors.ts';
import { linesOf, MAX_LINE_CHARACTERS } from '../formats/lines.ts';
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
  let [line, startLine, depth] = [1, 0, 0];
  let [inArray, inString, escaped] = [false, false, false];
  let held = '';

  for await (const chunk of chunks) {
    let from = 0;
    for (let index = 0; index < chunk.length; index++) {
      const char = chunk.charAt(index);
      if (char === '\n') line++;
      if (!startLine) {
        if (char === (inArray ? ']' : '[')) inArray = !inArray;
        else if (!/[\s,]/.test(char)) [startLine, from] = [line, index];
        if (!startLine) continue;
      }
      let end = 0;
      if (inString)
        [inString, escaped] = [escaped || (char !== '"' && char !== '\n'), !escaped && char === '\\'];
      else if (char === '"') inString = true;
      else if (char === '{' || char === '[') depth++;
      else if (depth > 0 && (char === '}' || char === ']')) end = --depth === 0 ? index + 1 : 0;
      else if (depth === 0 && (char === ',' || char === ']' || char === '\n')) {
        end = index + 1;
        inArray &&= char !== ']';
      }
      if (!end) continue;
      yield rowOf(startLine, held + chunk.slice(from, end));
      [startLine, held] = [0, ''];
    }
    if (startLine) held += chunk.slice(from);
    if (held.length > MAX_LINE_CHARACTERS)
      throw unreadableFrom(startLine, 'a bracket or quote is never closed');
  }
  if (startLine || inArray) throw unreadableFrom(startLine || line, 'it ends before its brackets are closed');
}
