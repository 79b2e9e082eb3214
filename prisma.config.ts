import { defineConfig } from 'prisma/config';

// Read by Prisma's own command line only. The server applies the migrations itself.
export default defineConfig({ datasource: { url: process.env.DATABASE_URL } });
