import { anEvent, startTracks } from './tracks.js';

export const eventOf = (organization, objectId, changes) =>
  anEvent({ objectId, metadata: organization ? { organization } : {}, ...changes });

export const placeHold = (client, filter) =>
  client.ask(
    'mutation ($filter: EventFilter!) { createHold(input: { filter: $filter, reason: "case 7" }) { id } }',
    { filter },
  );

export const releaseHold = (client, { id }) => client.ask(`mutation { releaseHold(id: "${id}") }`);

export const setRetention = (client, organization, days) =>
  client.ask(`mutation { setRetention(organization: "${organization}", days: ${days}) }`);

/** The object ids of the events that are left, in log order. */
export const left = async (client) =>
  (await client.events({}, 'objectId')).map(({ objectId }) => objectId).join(' ');

/** An unscoped admin on one replica, and the admins of two tenants on another. */
export async function startTenants(first, options) {
  const root = first ?? (await startTracks({ mode: 'serve', ...options }));
  const other = await startTracks({
    mode: 'serve',
    databaseUrl: root.databaseUrl,
    secret: root.env.TRACKS_SECRET,
    ...options,
  });
  const [acme, globex] = await Promise.all(
    ['acme', 'globex'].map((organization) => other.withKey({ role: 'admin', organization })),
  );
  return { root, other, acme, globex };
}
