// Seeded events with the skew of a real product: a few organizations and authors do most of the work.

const OBJECTS = [
  'Vulnerability',
  'Group.Findings',
  'Login',
  'Group',
  'Group.Reports',
  'Organization.Analytics',
  'UploadGroupFile',
  'Group.Integrations.Connect.Jira',
  'Organization',
  'HelpDeskMenu',
];
const ACTIONS = ['READ', 'UPDATE', 'CREATE', 'DELETE'];
const MECHANISMS = ['WEB', 'API', 'SCHEDULER', 'JIRA', 'TASK', 'FORCES'];
const GROUPS = ['payments', 'platform', 'mobile', 'identity', 'search', 'billing', 'data', 'checkout'];
const SEVERITIES = ['LOW', 'MEDIUM', 'HIGH', 'CRITICAL'];

/** Mulberry32: numbers in [0, 1). */
export function seededRandom(seed) {
  let state = seed;
  return () => {
    state = (state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(state ^ (state >>> 15), state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  };
}

/** Returns a function from a time, in epoch milliseconds, to an event of about 300 bytes. */
export function eventGenerator(seed) {
  const random = seededRandom(seed);
  // Zipf-like: rank r comes up in proportion to about 1/r.
  const rank = (count) => Math.floor((count + 1) ** random());
  const pick = (list) => list[rank(list.length) - 1];
  const hex = (number) => (Math.imul(number, 0x9e3779b1) >>> 0).toString(16).padStart(8, '0');
  return (time) => {
    const [tenant, user] = [rank(200), rank(50)];
    const organization = `org${tenant}`;
    const group = `${pick(GROUPS)}-${tenant}`;
    const object = pick(OBJECTS);
    const ids = { Group: group, Organization: organization, Login: 'Microsoft', HelpDeskMenu: 'unknown' };
    return {
      action: pick(ACTIONS),
      author: `user${user}@${organization}.example`,
      date: new Date(time).toISOString(),
      mechanism: pick(MECHANISMS),
      object,
      objectId: ids[object.split('.')[0]] ?? hex(tenant * 10_000 + rank(5000)),
      sessionId: hex(Math.floor(time / 86_400_000) * 10_007 + tenant * 50 + user),
      metadata: {
        organization,
        group,
        state: { severity: pick(SEVERITIES) },
        request: hex(random() * 2 ** 32),
      },
    };
  };
}

/** The same with an address, a role and an outcome, each of which has a value that one event in 100,000 has. */
export function detailedGenerator(seed) {
  const generate = eventGenerator(seed);
  const random = seededRandom(seed + 1);
  const rarely = (rare, usual) => (random() < 1e-5 ? rare : usual);
  return (time) => {
    const event = generate(time);
    const [user, tenant] = event.author.match(/\d+/g);
    return {
      ...event,
      action: rarely('DELETE', event.action === 'DELETE' ? 'UPDATE' : event.action),
      mechanism: rarely('MIGRATION', event.mechanism),
      authorIp: rarely('192.0.2.7', `10.${tenant}.${user}.${Math.floor(random() * 4)}`),
      authorRole: rarely('auditor', user < 3 ? 'admin' : 'member'),
      outcome: rarely('DENIED', random() < 0.03 ? 'FAILURE' : 'SUCCESS'),
    };
  };
}
