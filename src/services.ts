import type { Tokens } from './access/tokens.ts';
import type { Eraser } from './events/erasure.ts';
import type { Reader } from './events/read/reader.ts';
import type { Rejections } from './events/rejections.ts';
import type { Recorder } from './events/write/recorder.ts';
import type { Checkpoints } from './integrity/checkpoints.ts';
import type { Audit } from './log/system.ts';

/** What the two transports translate to. */
export interface Services {
  recorder: Recorder;
  reader: Reader;
  eraser: Eraser;
  rejections: Rejections;
  checkpoints: Checkpoints;
  tokens: Tokens;
  audit: Audit;
}
