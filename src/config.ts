import proxyAddr from 'proxy-addr';
import { z } from 'zod';
import { OperatorError } from './errors.ts';
import { readRanges } from './formats/addresses.ts';

const SCHEME_AND_HOST = /^https?:\/\/[^/?#*]+\/?$/;
/** Nothing that means something in a Content-Security-Policy or in HTML. */
const EXACT_ORIGIN = /^https?:\/\/[a-z\d-]+(\.[a-z\d-]+)*(:\d+)?\/?$/i;
const SCHEMA_OTHER_THAN_PUBLIC = /[?&]schema=(?!public(&|$))/;

function whole(min: number, max: number): z.ZodType<number, string | number> {
  const error = `must be a whole number from ${min} to ${max}`;
  const digits = z
    .string()
    .regex(/^\s*\d+\s*$/, error)
    .transform(Number);
  return z
    .union([z.number(), digits], error)
    .refine((value) => Number.isInteger(value) && value >= min && value <= max, error);
}

function list(accepts: (item: string) => boolean, expected: string): z.ZodType<string[], string | string[]> {
  return z
    .union([z.array(z.string()), z.string().transform((text) => text.split(','))])
    .transform((items) => items.map((item) => item.trim()).filter(Boolean))
    .refine((items) => items.every(accepts), `must be a comma-separated list of ${expected}`);
}

function isOrigin(text: string): boolean {
  return text === '*' || (SCHEME_AND_HOST.test(text) && URL.canParse(text));
}

function isProxyRange(text: string): boolean {
  try {
    return Boolean(proxyAddr.compile(text));
  } catch {
    return false;
  }
}

const flag = z.union([z.boolean(), z.stringbool()], 'must be true or false');
const postgresUrl = z
  .string()
  .regex(/^postgres(ql)?:\/\//, 'must be like postgres://user:password@host:5432/database')
  .refine((url) => !SCHEMA_OTHER_THAN_PUBLIC.test(url), "cannot choose a schema; set the role's search_path");

const settings = z.object({
  port: whole(0, 65535).default(8002).describe('port to listen on (default 8002)'),
  host: z.string().default('127.0.0.1').describe('address to listen on (default 127.0.0.1)'),
  dataDir: z
    .string()
    .default('.tracks')
    .describe('embedded database and generated secret (default ./.tracks)'),
  databaseUrl: postgresUrl.optional().describe('an external PostgreSQL 15 or later (default: embedded)'),
  databaseReadUrl: postgresUrl.optional().describe('a standby for statistics and exports'),
  secret: z
    .string()
    .min(32, 'must have at least 32 characters; `openssl rand -base64 32` makes one')
    .optional()
    .describe('the same on all replicas (default: generated into the data folder)'),
  anonymousWrites: flag.default(false).describe('take POST /event without a key (default false)'),
  corsOrigins: list(isOrigin, 'origins such as https://app.example.com')
    .transform((origins) => origins.map((origin) => (origin === '*' ? origin : new URL(origin).origin)))
    .default([])
    .describe('browser origins allowed, comma-separated'),
  frameAncestors: list(
    (item) => EXACT_ORIGIN.test(item) && URL.canParse(item),
    'exact origins such as https://app.example.com, with no wildcard or path',
  )
    .transform((origins) => origins.map((origin) => new URL(origin).origin))
    .default([])
    .describe('origins that may embed the viewer, comma-separated (default: none)'),
  retentionDays: whole(1, 36500)
    .optional()
    .describe('erase content this long after receipt (default: never)'),
  redact: flag.default(true).describe('replace credentials in metadata (default true)'),
  redactKeys: list(Boolean, 'keys').default([]).describe('more metadata keys to redact, comma-separated'),
  rateLimit: whole(0, 1e9)
    .default(20_000)
    .describe('requests a second per credential; 0 is off (default 20000)'),
  trustedProxies: list(isProxyRange, 'addresses or ranges such as 10.0.0.0/8')
    .default([])
    .describe('proxies whose X-Forwarded-For is believed, comma-separated'),
  streamNetworks: list(
    (item) => readRanges(item) !== undefined,
    'addresses, ranges such as 10.0.0.0/8, or loopback',
  )
    .optional()
    .describe(
      'non-public ranges that streams may reach, comma-separated (default: none; loopback for local)',
    ),
  statementTimeoutMs: whole(1, 3_600_000).default(30_000).describe('time limit of a read (default 30000)'),
  writeQueue: whole(1, 1e7).default(20_000).describe('events that may wait for a commit (default 20000)'),
  logLevel: z
    .enum(['debug', 'info', 'warn', 'error', 'silent'], 'must be debug, info, warn, error or silent')
    .optional()
    .describe('debug, info, warn, error or silent (default: info for serve, warn for local)'),
});

export type Settings = z.input<typeof settings>;
export type Config = z.output<typeof settings>;
export type SettingName = keyof Config;

export const SETTING_NAMES: SettingName[] = settings.keyof().options;

export function describeSetting(name: SettingName): { flag: string; variable: string; description: string } {
  const words = name.replace(/[A-Z]/g, '-$&').toLowerCase();
  const prefix = name.startsWith('database') ? '' : 'TRACKS_';
  return {
    flag: `--${words}`,
    variable: prefix + words.replaceAll('-', '_').toUpperCase(),
    description: settings.shape[name].description ?? '',
  };
}

/** Checks settings and fills in defaults. An empty one counts as unset. Errors never echo a value. */
export function readConfig(given: Settings): Config {
  const filled = Object.entries(given).filter(([, value]) => value !== '');
  const result = settings.safeParse(Object.fromEntries(filled));
  if (result.success) return result.data;
  const problems = SETTING_NAMES.flatMap((name) => {
    const issue = result.error.issues.find(({ path }) => path[0] === name);
    const { flag, variable } = describeSetting(name);
    return issue ? [`${variable} (${flag}) ${issue.message}.`] : [];
  });
  throw new OperatorError(problems.join(' '));
}
