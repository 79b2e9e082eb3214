// Splits JSON into rows without parsing it, so that one broken row does not stop the rest.
import { MAX_ROW_CHARACTERS, type Row, unreadableFrom } from './row.ts';

function rowOf(line: number, source: string): Row {
  // Outside a string a line break is only space, and inside one it is an error either way.
  const text = source.trim().replace(/[\r\n]+/g, '\t');
  return { line, text, content: { json: text } };
}

export async function* ndjsonRows(chunks: AsyncIterable<string>): AsyncGenerator<Row> {
  let line = 0;
  let held = '';
  for await (const chunk of chunks) {
    // A final CR waits, since its LF may be in the next chunk.
    const lines = /[\r\n]/.test(chunk) ? (held + chunk).split(/\r?\n|\r(?!$)/) : [held + chunk];
    held = lines.pop() ?? '';
    for (const text of lines) {
      line++;
      if (text.trim()) yield rowOf(line, text);
    }
    if (held.length > MAX_ROW_CHARACTERS) throw unreadableFrom(line + 1, 'the line does not end');
  }
  if (held.trim()) yield rowOf(line + 1, held);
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
    if (held.length > MAX_ROW_CHARACTERS)
      throw unreadableFrom(startLine, 'a bracket or quote is never closed');
  }
  if (startLine || inArray) throw unreadableFrom(startLine || line, 'it ends before its brackets are closed');
}
