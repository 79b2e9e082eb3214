// How large a pattern is with its repeats written out, known before the work of compiling it is done.

const ESCAPE = /\\(?:[pPu]\{[^}]*\}|.)/.source;
const CLASS = /\[(?:\\.|[^\]\\])*\]/.source;
const REPEAT = /\{(\d+)(?:,(\d*))?\}/.source;
const TOKEN = new RegExp(`${ESCAPE}|${CLASS}|${REPEAT}|.`, 'gs');
const UNICODE_PROPERTY = /\\p\{/gi;
/** It stands for hundreds of ranges. */
const SIZE_OF_PROPERTY = 20;

/** For a pattern whose syntax is valid. */
export function sizeOfPattern(pattern: string): number {
  const groupStarts: number[] = [];
  let size = 0;
  let sizeOfLast = 0;
  for (const [token, least, most] of pattern.matchAll(TOKEN)) {
    if (token === '(') {
      groupStarts.push(size++);
    } else if (token === ')') {
      sizeOfLast = size - (groupStarts.pop() ?? 0);
    } else if (least !== undefined) {
      size += sizeOfLast * Math.max(0, Number(most || least) - 1);
    } else {
      sizeOfLast = 1 + SIZE_OF_PROPERTY * (token.match(UNICODE_PROPERTY)?.length ?? 0);
      size += sizeOfLast;
    }
  }
  return size;
}
