// Turns a file's bytes into text, whatever it was compressed or encoded with.
import { isAscii, isUtf8 } from 'node:buffer';
import { pipeline, Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import iconv from 'iconv-lite';
import { OperatorError } from '../errors.ts';
import { markedEncoding } from '../formats/encoding.ts';

/** Two noncharacters that stand for undecodable bytes, so that the row which holds them can be refused. */
export const DAMAGED = '\ufdd0\ufdef';

/** Reads at least `length` ahead, if there is that much, and returns it with the stream unconsumed. */
export async function peek<Chunk extends { length: number }>(
  source: AsyncIterable<Chunk>,
  length: number,
): Promise<{ start: Chunk[]; all: AsyncIterable<Chunk> }> {
  const iterator = source[Symbol.asyncIterator]();
  const start: Chunk[] = [];
  for (let seen = 0; seen < length; ) {
    const next = await iterator.next();
    if (next.done) break;
    start.push(next.value);
    seen += next.value.length;
  }
  async function* all(): AsyncGenerator<Chunk> {
    yield* start;
    yield* { [Symbol.asyncIterator]: () => iterator };
  }
  return { start, all: all() };
}

export async function* decodeFile(
  bytes: AsyncIterable<Buffer>,
  chosenEncoding: string | undefined,
  notify: (notice: string) => void,
): AsyncGenerator<string> {
  const { start, all } = await peek(bytes, 4);
  const magic = Buffer.concat(start);
  if (magic[0] === 0x1f && magic[1] === 0x8b) {
    // A failure reaches us through the last stream, which `pipeline` destroys with it.
    return yield* decodeFile(
      pipeline(Readable.from(all), createGunzip(), () => {}),
      chosenEncoding,
      notify,
    );
  }
  if (['504b0304', 'd0cf11e0'].includes(magic.toString('hex', 0, 4))) {
    throw new OperatorError('This is a workbook or a zip archive. Save it as CSV, or unpack it, first.');
  }
  const encoding = markedEncoding(magic) ?? chosenEncoding;
  if (!encoding || /^utf-?8$/i.test(encoding)) return yield* decodeUnmarked(all, Boolean(encoding), notify);
  if (!iconv.encodingExists(encoding))
    throw new OperatorError(`--encoding "${encoding}" is unknown; try windows-1250.`);
  const decoder = iconv.getDecoder(encoding);
  for await (const chunk of all) yield decoder.write(chunk);
  yield decoder.end() ?? '';
}

/** UTF-8; or Windows-1252, for lines that are not UTF-8 in a file that has shown no sign of being so. */
async function* decodeUnmarked(
  bytes: AsyncIterable<Buffer>,
  knownUtf8: boolean,
  notify: (notice: string) => void,
): AsyncGenerator<string> {
  let sawUtf8 = knownUtf8;
  let notified = false;

  function decodeLine(line: Buffer): string {
    const text = line.toString();
    if (isUtf8(line)) return text;
    // Some other character decoded well, which Windows-1252 text hardly ever does by chance.
    if (sawUtf8 || /[^\p{ASCII}\ufffd]/u.test(text)) return text.replaceAll('\ufffd', DAMAGED);
    if (!notified)
      notify(
        'The file is not UTF-8, so it is read as Windows-1252. If it is another encoding, pass --encoding.',
      );
    notified = true;
    return iconv.decode(line, 'windows-1252');
  }

  function decode(piece: Buffer): string {
    const lines = isUtf8(piece)
      ? [piece]
      : piece
          .toString('latin1')
          .split(/(?<=\n)/)
          .map((line) => Buffer.from(line, 'latin1'));
    sawUtf8 ||= lines.some((line) => !isAscii(line) && isUtf8(line));
    return lines.map(decodeLine).join('');
  }

  let held: Buffer = Buffer.alloc(0);
  for await (const chunk of bytes) {
    const joined = Buffer.concat([held, chunk]);
    // Cut between lines, or failing that after an ASCII byte, so as never to split a character.
    const cut = joined.lastIndexOf(0x0a) + 1 || joined.findLastIndex((byte) => byte < 0x80) + 1;
    held = joined.subarray(cut);
    yield decode(joined.subarray(0, cut));
  }
  yield decode(held);
}
