// PostGraphile 5 as its documentation sets it up for production.
import { createServer } from 'node:http';
import { postgraphile } from 'postgraphile';
import { makePgService } from 'postgraphile/adaptors/pg';
import { grafserv } from 'postgraphile/grafserv/node';
import { PostGraphileAmberPreset } from 'postgraphile/presets/amber';

const peer = postgraphile({
  extends: [PostGraphileAmberPreset],
  pgServices: [
    makePgService({ connectionString: process.env.DATABASE_URL, schemas: ['public'], pubsub: false }),
  ],
  grafserv: { graphiql: false, watch: false },
});
const server = createServer();
await peer.createServ(grafserv).addTo(server);
await peer.getSchema();
server.listen(Number(process.env.PORT), '127.0.0.1');
