// Turns a file's bytes into text, whatever it was compressed or encoded with.
import { pipeline, Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import iconv from 'iconv-lite';
import { codeOf, OperatorError } from '../errors.ts';
import { markedEncoding } from '../formats/encoding.ts';
import { encodingInDoubt } from './encoding-doubt.ts';
import { peek } from './peek.ts';
import { decodeUnmarked, type Passage } from './unmarked-text.ts';
import { findForeignWord } from './western-text.ts';

/** Two noncharacters that stand for undecodable bytes, so that the row which holds them can be refused. */
export const DAMAGED = '\ufdd0\ufdef';

/** The first bytes of a file, in hex. */
const GZIP = '1f8b';
const ZIP = '504b0304';
const OLD_WORKBOOK = 'd0cf11e0';
const SIGNATURE_BYTES = 4;

const LINE_END = /\r\n?|\n/g;
const READ_AS_WINDOWS_1252 =
  'The file is not UTF-8, so it is read as Windows-1252. If it is another encoding, pass --encoding.';

async function* passagesOf(
  bytes: AsyncIterable<Buffer>,
  chosenEncoding: string | undefined,
): AsyncGenerator<Passage[]> {
  const { start, all } = await peek(bytes, SIGNATURE_BYTES);
  const firstBytes = Buffer.concat(start);
  const signature = firstBytes.toString('hex', 0, SIGNATURE_BYTES);
  if (signature.startsWith(GZIP)) {
    // A failure reaches us through the last stream, which `pipeline` destroys with it.
    const unzipped = pipeline(Readable.from(all), createGunzip(), () => {});
    return yield* passagesOf(unzipped, chosenEncoding);
  }
  if (signature === ZIP || signature === OLD_WORKBOOK) {
    throw new OperatorError('This is a workbook or a zip archive. Save it as CSV, or unpack it, first.');
  }
  const encoding = markedEncoding(firstBytes) ?? chosenEncoding;
  if (!encoding || /^utf-?8$/i.test(encoding)) return yield* decodeUnmarked(all, Boolean(encoding));
  if (!iconv.encodingExists(encoding)) {
    throw new OperatorError(`--encoding "${encoding}" is unknown; try windows-1250.`);
  }
  const decoder = iconv.getDecoder(encoding);
  for await (const chunk of all) yield [{ text: decoder.write(chunk) }];
  yield [{ text: decoder.end() ?? '' }];
}

function textOf({ text, damaged }: Passage): string {
  return damaged ? text.replaceAll('\ufffd', DAMAGED) : text;
}

export async function* decodeFile(
  bytes: AsyncIterable<Buffer>,
  chosenEncoding: string | undefined,
  notify: (notice: string) => void,
): AsyncGenerator<string> {
  let notified = false;
  for await (const passages of passagesOf(bytes, chosenEncoding)) {
    if (!notified && passages.some(({ unknown, damaged }) => unknown && !damaged)) {
      notify(READ_AS_WINDOWS_1252);
      notified = true;
    }
    yield passages.map(textOf).join('');
  }
}

/**
 * Measures the text that `decodeFile` will give, and throws if its encoding is in doubt. It is for
 * before the first write, since misread text cannot be corrected in the log.
 */
export async function surveyFile(
  bytes: AsyncIterable<Buffer>,
  chosenEncoding: string | undefined,
): Promise<{ characters: number; lines: number }> {
  let characters = 0;
  let lineEnds = 0;
  let last = '\n';
  /** Lines that look like UTF-8, less those that do not. Other encodings make a few such by chance. */
  let utf8Lead = 0;
  let doubt: OperatorError | undefined;

  function examine({ text, unknown, damaged }: Passage): void {
    if (!unknown) return;
    utf8Lead--;
    if (doubt && damaged) return;
    const index = findForeignWord(damaged ? iconv.decode(unknown, 'windows-1252') : text);
    if (index < 0) return;
    doubt ??= encodingInDoubt(lineEnds + 1, unknown.subarray(index));
    if (!damaged) throw doubt;
  }

  function count(text: string): void {
    characters += text.length;
    lineEnds += text.match(LINE_END)?.length ?? 0;
    if (last === '\r' && text.startsWith('\n')) lineEnds--;
    last = text.at(-1) ?? last;
  }

  try {
    for await (const passages of passagesOf(bytes, chosenEncoding)) {
      for (const passage of passages) {
        utf8Lead += passage.utf8Lines ?? 0;
        examine(passage);
        count(textOf(passage));
      }
    }
  } catch (error) {
    // The import meets the same fault, and reports it after loading what comes before it.
    if (error instanceof OperatorError || !codeOf(error)) throw error;
  }
  if (doubt && utf8Lead < 0) throw doubt;
  return { characters, lines: last === '\n' || last === '\r' ? lineEnds : lineEnds + 1 };
}
