SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;

CREATE EXTENSION IF NOT EXISTS pg_trgm WITH SCHEMA public;


CREATE FUNCTION public.append_events(size bigint, last_hash bytea, batch jsonb) RETURNS boolean
    LANGUAGE plpgsql
    SET enable_seqscan TO 'off'
    AS $$
DECLARE
  last record;
BEGIN
  PERFORM lock_log();
  SELECT e.position, substr(e.hashes, length(e.hashes) - 31) AS hash INTO last
    FROM events e ORDER BY e.position DESC LIMIT 1;
  IF coalesce(last.position + 1, 0) <> size OR coalesce(last.hash, '') <> last_hash THEN
    RETURN false;
  END IF;
  INSERT INTO events (
    position, date, received_at, id, system, author_anonymous, action, mechanism, author, object,
    object_id, organization, "group", session_id, author_ip, author_role, author_user_agent,
    recorded_by, metadata, findings, search_text, salt, hashes)
  SELECT * FROM jsonb_to_recordset(batch) AS leaf (
    "position" bigint, date timestamptz, "receivedAt" timestamptz, id uuid, system boolean,
    "authorAnonymous" boolean, action text, mechanism text, author text, object text,
    "objectId" text, organization text, "group" text, "sessionId" text, "authorIp" text,
    "authorRole" text, "authorUserAgent" text, "recordedBy" text, metadata jsonb, findings jsonb,
    "searchText" text, salt text, hashes bytea);
  RETURN true;
END $$;


CREATE FUNCTION public.lock_log() RETURNS void
    LANGUAGE plpgsql
    AS $$
BEGIN
  PERFORM pg_advisory_xact_lock(8002, 1);
  IF current_setting('synchronous_commit') = 'off' THEN
    SET LOCAL synchronous_commit = on;
  END IF;
END $$;


CREATE FUNCTION public.refuse_change() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
BEGIN
  IF TG_OP = 'UPDATE' AND current_setting('tracks.erasing', true) = 'on' THEN
    RETURN NULL;
  END IF;
  RAISE EXCEPTION 'events are append-only: % is refused', TG_OP
    USING HINT = 'Use the eraseEvents mutation to remove content.';
END $$;


SET default_tablespace = '';

SET default_table_access_method = heap;

CREATE TABLE public._prisma_migrations (
    id character varying(36) NOT NULL,
    checksum character varying(64) NOT NULL,
    finished_at timestamp with time zone,
    migration_name character varying(255) NOT NULL,
    logs text,
    rolled_back_at timestamp with time zone,
    started_at timestamp with time zone DEFAULT now() NOT NULL,
    applied_steps_count integer DEFAULT 0 NOT NULL
);


CREATE TABLE public.events (
    "position" bigint NOT NULL,
    date timestamp(6) with time zone,
    received_at timestamp(6) with time zone,
    id uuid NOT NULL,
    system boolean,
    author_anonymous boolean,
    action text COLLATE pg_catalog."C",
    mechanism text COLLATE pg_catalog."C",
    author text COLLATE pg_catalog."C",
    object text COLLATE pg_catalog."C",
    object_id text COLLATE pg_catalog."C",
    organization text COLLATE pg_catalog."C",
    "group" text COLLATE pg_catalog."C",
    session_id text COLLATE pg_catalog."C",
    author_ip text,
    author_role text,
    author_user_agent text,
    recorded_by text,
    metadata jsonb,
    findings jsonb,
    search_text text,
    salt text,
    hashes bytea NOT NULL,
    erased_by bigint
);


CREATE TABLE public.keys (
    id text NOT NULL,
    name text,
    role text NOT NULL,
    organization text,
    "group" text,
    digest text NOT NULL,
    created_at timestamp(6) with time zone NOT NULL,
    revoked_at timestamp(6) with time zone
);


CREATE TABLE public.log (
    id integer NOT NULL,
    origin text NOT NULL,
    verifier_key text NOT NULL,
    checkpoint text NOT NULL,
    CONSTRAINT log_id_check CHECK ((id = 1))
);


CREATE TABLE public.rejections (
    id bigint NOT NULL,
    received_at timestamp(6) with time zone NOT NULL,
    reason text NOT NULL,
    body text NOT NULL,
    truncated boolean NOT NULL,
    sent_by text,
    sender jsonb DEFAULT '{}'::jsonb NOT NULL
);


CREATE SEQUENCE public.rejections_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;


ALTER SEQUENCE public.rejections_id_seq OWNED BY public.rejections.id;


ALTER TABLE ONLY public.rejections ALTER COLUMN id SET DEFAULT nextval('public.rejections_id_seq'::regclass);


INSERT INTO public._prisma_migrations VALUES ('103554f0-9a55-4e81-bb5d-db90ef1dabfe', 'db9949d68009916c4e1f267e4482403d41def1be8d6686a3809017e3ec866379', '2026-12-19 18:46:57.554468+00', '0001_initial', NULL, NULL, '2026-12-19 18:46:57.509316+00', 1);


INSERT INTO public.events VALUES (0, '2026-12-19 18:46:57.982+00', '2026-12-19 18:46:57.983+00', '01a28fa0-ecbf-76e3-9bea-40fba3ee9972', true, NULL, 'CREATE', 'TASK', 'cli:root', 'Tracks.Key', 'e9b4366bd43e96e6', NULL, NULL, NULL, NULL, NULL, NULL, NULL, '{"name": "operations", "role": "ADMIN"}', NULL, 'cli:roottracks.keye9b4366bd43e96e6adminoperations', 'Gd5meaP6FrqpOKXC2N8FiA==', '\x2e82b52d4256ee8e027ba3ec871b905a679d7d94835b773c2d98c177eae3d0ec', NULL);
INSERT INTO public.events VALUES (1, '2026-12-19 18:46:58.018+00', '2026-12-19 18:46:58.018+00', '01a28fa0-ece2-78af-b257-71928c484cc5', true, NULL, 'CREATE', 'TASK', 'cli:root', 'Tracks.Key', '1514d39339024fbc', 'acme', NULL, NULL, NULL, NULL, NULL, NULL, '{"role": "WRITER", "organization": "acme"}', NULL, 'cli:roottracks.key1514d39339024fbcwriteracme', 'yMXPZ/EvbsEXj7ITi20g1g==', '\x775a9072c024ad457036c7dd1822af2d6f5695399690fa92cd1e8af038eb7b0db99e5aa69fd21071803828b6b1655b4436b9ae90222aaf012c4a309341becff4', NULL);
INSERT INTO public.events VALUES (2, '2026-12-19 18:46:58.042+00', '2026-12-19 18:46:58.042+00', '01a28fa0-ecfa-7e58-832d-9fdb6acfc720', true, NULL, 'CREATE', 'TASK', 'cli:root', 'Tracks.Key', '9786ddfc1b664a1a', 'acme', 'payments', NULL, NULL, NULL, NULL, NULL, '{"role": "READER", "group": "payments", "organization": "acme"}', NULL, 'cli:roottracks.key9786ddfc1b664a1areaderacmepayments', '5pXfxs//U5ZhdWpFqFKZBw==', '\xaebb5e61b6f67bf6a7eb8d0f752a779ac3fc263d85eb8b508a86593d3e04ac1b', NULL);
INSERT INTO public.events VALUES (3, '2026-12-19 18:46:58.069+00', '2026-12-19 18:46:58.069+00', '01a28fa0-ed15-734d-b24f-b55d4249a4b0', true, NULL, 'CREATE', 'TASK', 'cli:root', 'Tracks.Key', 'b0ba95d01eceecba', NULL, NULL, NULL, NULL, NULL, NULL, NULL, '{"role": "ADMIN"}', NULL, 'cli:roottracks.keyb0ba95d01eceecbaadmin', 'tMPCFZ7QLxw7GgsyXH+Ulg==', '\x7cb024f411eb5f6a28298e88aae08124b2d5f949975aa4f1dedb22ff9feba4ff4fd760ad9cd88fc6721f5eaa57e093b2033bc52d9ee22c466d77836179bd02bd011f86767ee381a177b86fcaa089aa2e916a1c2f026fd274311cc9767db5ec29', NULL);
INSERT INTO public.events VALUES (4, '2026-12-19 18:46:58.989+00', '2026-12-19 18:46:58.99+00', '01a28fa0-f0ae-75bd-b5e3-8d3370c8e519', true, NULL, 'DELETE', 'TASK', 'cli:root', 'Tracks.Key', 'b0ba95d01eceecba', NULL, NULL, NULL, NULL, NULL, NULL, NULL, '{"role": "ADMIN"}', NULL, 'cli:roottracks.keyb0ba95d01eceecbaadmin', 'bgWd9+4ZB+zgzNLea2agxw==', '\xa5ab35b6022067c9a7950172adade7bef8cb094c72a3ceea2f7ec97f98c87eb8', NULL);
INSERT INTO public.events VALUES (5, '2025-03-04 05:06:07.123456+00', '2026-12-19 18:46:59.694+00', 'd5c1786d-b388-8063-aafe-5c801b99a2c1', false, NULL, 'UPDATE', 'WEB', 'ana@example.com', 'Vulnerability', 'v-1', 'acme', 'payments', NULL, NULL, NULL, NULL, 'e9b4366bd43e96e6', '{"group": "payments", "organization": "acme"}', NULL, 'ana@example.comvulnerabilityv-1acmepayments', 'kzoMVuJHiTj3bms9364HbQ==', '\xce3dd6dfd1d074e2bc6bea747651032044696e597005559501a4695833a9db41635a1e0c18ba7f3c378855000a8be18dc03cbd9fd33e4782dc04316b4721c1e0', NULL);
INSERT INTO public.events VALUES (6, '2025-03-04 05:06:07.123456+00', '2026-12-19 18:46:59.695+00', 'bfd35ef8-e153-889b-ab66-3fa772cd8ac3', false, NULL, 'UPDATE', 'WEB', 'ana@example.com', 'Vulnerability', 'v-1', 'acme', 'payments', NULL, NULL, NULL, NULL, 'e9b4366bd43e96e6', '{"group": "payments", "organization": "acme"}', NULL, 'ana@example.comvulnerabilityv-1acmepayments', 'Mq979Z1cpk32PsQLMUIe+Q==', '\x4f38fad047d2ba4cbf016bbd75272443460f7ecbf9a3e7df99a4e6ecf71ea3ad', NULL);
INSERT INTO public.events VALUES (7, '2025-01-01 04:59:59.999999+00', '2026-12-19 18:46:59.695+00', '9cf744a1-a84d-8608-a872-ce668f27213c', false, false, 'CREATE', 'API', 'José', 'Group', 'İstanbul', 'globex', NULL, 's-1', '::ffff:10.2.3.4', 'owner', 'curl/8', 'e9b4366bd43e96e6', '{"targets": [{"id": "u-1"}, {"id": "Zoë"}], "organization": "globex", "k8s.io/decision": "allow"}', '[{"code": "MISSING_GROUP", "path": "metadata.group", "message": "Add the group that this event is about."}]', 'joségroupi̇stanbulzoëallowglobexu-1', 'TQASsbAStdhh4gat84g4yw==', '\x9ebadd9caa3edf6215dd415ddaa56dae5ffc067a7126f22802a7a1b17ec2220b340cb251d34a7aa14c285fafa6035a63f2986b8bbe541253bf14dfccfa967d121d3554cabd2526c888a87f970147c726cef166b045aced979efd8abec5209d81f4e74ca59748d1fe6142cb3f0aeb0043f391b0073d04c2ee484a5f46166d9bc7', NULL);
INSERT INTO public.events VALUES (8, '0001-01-01 00:00:00+00', '2026-12-19 18:46:59.695+00', '14f7c23d-5f19-89cc-a04e-10717c2f93a7', false, NULL, 'READ', 'TASK', 'bo@example.com', 'Numbers', 'n-1', 'acme', NULL, NULL, 'not an address', NULL, NULL, 'e9b4366bd43e96e6', '{"9": 5, "10": 4, "é": 1, "～": 3, "long": "12345678901234567890", "text": "a�b \"q\"  ", "😀": 2, "$type": "DateTime", "large": 1000000000000000000000, "ratio": 0.1, "small": 0.0000001, "toJSON": "x", "__proto__": {"a": 1}, "organization": "acme"}', '[{"code": "NUMBER_AS_STRING", "path": "metadata.long", "message": "A double cannot hold this number, so its digits were kept as a string. Send it as one."}, {"code": "TEXT_REPAIRED", "path": "metadata.text", "message": "NUL or a lone surrogate became U+FFFD. Escape or encode such text before sending it."}]', 'bo@example.comnumbersn-10.111123456789012345678901e+211e-72345datetimeacmea�b "q"  x', 'yEM/Qhzd9S9D8zLhhW2JhA==', '\x387546ee9b1804a19ed22aa1db8a939923ee8c177c1634532101e51fb6b8fc8c', NULL);
INSERT INTO public.events VALUES (9, '2025-03-05 10:00:00+00', '2026-12-19 18:46:59.696+00', '2d8085c0-3061-8f4d-add4-e71f4d832fde', false, NULL, 'DELETE', 'JIRA', 'bo@example.com', 'lower', 'x-1', NULL, NULL, NULL, NULL, NULL, NULL, 'e9b4366bd43e96e6', '{"org": "acme", "_extra": {"region": "eu", "outcome": "failure"}}', '[{"code": "DATE_WITHOUT_OFFSET", "path": "date", "message": "The date was read as UTC. End it with Z or an offset such as -05:00."}, {"code": "NONSTANDARD_KEY", "path": "metadata.org", "message": "Rename this key to \"organization\"; filters and access read no other."}, {"code": "OBJECT_NAMING", "path": "object", "message": "Name the object in PascalCase, with dots for hierarchy: Group.Findings."}]', 'bo@example.comlowerx-1acmeeufailure', 'J6ioKNJ6UPzF0dwX+o5PRQ==', '\x93d2b66bd8ede25f53130406efed556f44c78205379db2d5859492d7a42f13e79db38b93a6f886631b0bddf069c4d37cc66fa9489af4b13edd0f60e686c325be', NULL);
INSERT INTO public.events VALUES (10, '2025-03-06 00:00:00+00', '2026-12-19 18:46:59.697+00', '25b89858-edfb-81af-aaa2-e887b7cfae25', false, NULL, 'UPDATE', 'WEB', 'bo@example.com', 'Login', 'redacted-then', 'acme', NULL, NULL, NULL, NULL, NULL, 'e9b4366bd43e96e6', '{"note": "the bearer [REDACTED]", "token": "[REDACTED]", "password": "[REDACTED]", "accessKeyId": "[REDACTED]", "organization": "acme", "trade_secret": "[REDACTED]"}', '[{"code": "SECRET_REDACTED", "path": "metadata.password", "message": "A credential became [REDACTED]. Stop sending it, and rotate it if it was real."}, {"code": "SECRET_REDACTED", "path": "metadata.token", "message": "A credential became [REDACTED]. Stop sending it, and rotate it if it was real."}, {"code": "SECRET_REDACTED", "path": "metadata.accessKeyId", "message": "A credential became [REDACTED]. Stop sending it, and rotate it if it was real."}, {"code": "SECRET_REDACTED", "path": "metadata.note", "message": "A credential became [REDACTED]. Stop sending it, and rotate it if it was real."}, {"code": "SECRET_REDACTED", "path": "metadata.trade_secret", "message": "A credential became [REDACTED]. Stop sending it, and rotate it if it was real."}]', 'bo@example.comloginredacted-then[redacted][redacted][redacted][redacted]acmethe bearer [redacted]', '2aeM5355dhfBJPVMfpDLqg==', '\x322cf7b30ce4179f729e1a67ec22f92cb6993032b33795b12cefcd0008980967', NULL);
INSERT INTO public.events VALUES (11, '2025-03-07 00:00:00+00', '2026-12-19 18:46:59.697+00', 'eb6edbb5-a9a5-87d1-a7b4-99e6807058ea', false, NULL, 'UPDATE', 'WEB', 'bo@example.com', 'Login', 'kept-then', 'acme', NULL, NULL, NULL, NULL, NULL, 'e9b4366bd43e96e6', '{"dsn": "host=h password=hunter2", "env": [{"name": "DB_PASSWORD", "value": "hunter2"}], "pwd": "hunter2", "password": {"plain": "hunter2"}, "organization": "acme"}', NULL, 'bo@example.comloginkept-thendb_passwordacmehost=h password=hunter2hunter2hunter2hunter2', 'gwwejN/pcVLeXhS5VSWd6g==', '\xce2a77563b46c06a0b59f778a5cdcdfeb141bb0ff8710ddacb32cdc042247e158b67d32c3003262f77454ea9c5824e90b5fb7a640b72634c22434121316cfe0825e178de4b5f284be5dcc8bc980f0f43b64dbbc144ec9740af2d7ca892d40040', NULL);
INSERT INTO public.events VALUES (12, '2025-03-04 05:06:07+00', '2026-12-19 18:46:59.697+00', '0195616d-3f1b-7c3e-9a4b-5d6e7f8a9b0c', false, NULL, 'READ', 'WEB', 'ana@example.com', 'HelpDeskMenu', 'unknown', NULL, NULL, NULL, NULL, NULL, NULL, 'e9b4366bd43e96e6', '{}', NULL, 'ana@example.comhelpdeskmenuunknown', 'HYdJ+IdtyRtcstgCjIjEBw==', '\x675bb42549498b42966ed0d71356f651378ff1990288188f10ba31e48188787c', NULL);
INSERT INTO public.events VALUES (13, '2025-04-01 06:00:00+00', '2026-12-19 18:47:00.315+00', 'e2f83e04-7b9a-82c5-ac52-6b38aa81bffc', false, NULL, 'UPDATE', 'WEB', 'ana@example.com', 'Vulnerability', '007', 'acme', NULL, NULL, NULL, NULL, NULL, 'e9b4366bd43e96e6', '{"state": {"severity": "HIGH"}, "_extra": {"Outcome": "SUCCESS"}, "organization": "acme"}', NULL, 'ana@example.comvulnerability007highsuccessacme', '/FiEx/xuX3yCqYmewQXR2w==', '\x8c0f18df11047c95f51cdf228d2aa02b0abcb9b82b603e8fb775bc58579a3bc80acf7d502f008cd09cf4a9b0707c9c180ece28af661cc955d642f98deae819d9', NULL);
INSERT INTO public.events VALUES (14, '2025-04-02 08:00:00+00', '2026-12-19 18:47:00.315+00', 'e8a8670a-173d-8a8a-a511-ecadb2f66899', false, NULL, 'CREATE', 'API', 'Zoë', 'Vulnerability', 'v-2', 'globex', NULL, NULL, NULL, NULL, NULL, 'e9b4366bd43e96e6', '{"state": {"severity": "LOW"}, "organization": "globex"}', NULL, 'zoëvulnerabilityv-2lowglobex', 'tIJOx6TWSxfeECuAVo/yGg==', '\x29a02fbc926dc9f70a4bc7edc8a2ea988f7014efc8fafc08e30e4b29a649c40e', NULL);
INSERT INTO public.events VALUES (15, '2025-03-04 05:06:07.123456+00', '2026-12-19 18:47:00.548+00', '01a28fa0-f6c4-7139-8f78-fa836566b7e3', false, NULL, 'UPDATE', 'WEB', 'ana@example.com', 'Vulnerability', 'proved', 'acme', 'payments', NULL, NULL, NULL, NULL, '1514d39339024fbc', '{"group": "payments", "organization": "acme"}', NULL, 'ana@example.comvulnerabilityprovedacmepayments', 'kqTFh7XKfK66opm/90gOKQ==', '\xe9009a966f9f32a83ab20f744b9c0c88c98f6fc520ab08a72b5e2db4281e38ffcc8aaa1ef42139a99c467f4c6cdb1de57ac7ca701ff8efa0eb0ff017fb0642d61cdcf886d1087a258bc503e0d4c908ebec69f61a4940b2c8432fe6ee2fe2dac123fee7d764d6f976e332950c58655e5fb156e5434a9d501affd20d9452341bc28afd0c481cb9f292116544e62fe0dc8333b685194dff0fd7aa0a73126942e879', NULL);
INSERT INTO public.events VALUES (17, '2026-12-19 18:47:00.629+00', '2026-12-19 18:47:00.629+00', '01a28fa0-f715-75c2-a4f1-0bb897a844fa', true, NULL, 'DELETE', 'API', 'key:e9b4366bd43e96e6', 'Tracks.Erasure', 'events', NULL, NULL, NULL, '127.0.0.1', 'ADMIN', NULL, 'e9b4366bd43e96e6', '{"reason": "Request 17", "keyName": "operations", "positions": [16], "filterFields": ["author"]}', NULL, 'key:e9b4366bd43e96e6tracks.erasureevents16request 17authoroperations', 'l7g7k5MHQozi1dwoh21z3Q==', '\x3311b8491300f5ae6b71f7dc9eec588692422309f7f499835e396aeefd1499d50036cc79a39cf8dbaad2753899872803e8ccf9e5f47186684f704c40740c8351', NULL);
INSERT INTO public.events VALUES (16, NULL, NULL, '01a28fa0-f6d0-78c8-9159-facbaf68d66e', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, '\x08c581a92d3a041855a38f94ba96b0808c0fb9f59a7faf6456a8e69c7c62afff', 17);
INSERT INTO public.events VALUES (18, '2026-12-19 18:47:01.194+00', '2026-12-19 18:47:01.194+00', '01a28fa0-f94a-75af-9b55-4afd7422f95c', true, NULL, 'READ', 'API', 'key:e9b4366bd43e96e6', 'Tracks.Read', 'event', NULL, NULL, NULL, '127.0.0.1', 'ADMIN', NULL, 'e9b4366bd43e96e6', '{"filter": {"id": "01a28fa0-f6c4-7139-8f78-fa836566b7e3"}, "keyName": "operations"}', NULL, 'key:e9b4366bd43e96e6tracks.readevent01a28fa0-f6c4-7139-8f78-fa836566b7e3operations', 'RJLaTgqtoCHQ9YzopyHACA==', '\xb5ab8fdaf6b298487571e7a029a1869b1dadcf44b9a3f0ec70dbfc12cd765b1f', NULL);
INSERT INTO public.events VALUES (19, '2026-12-19 18:47:01.396+00', '2026-12-19 18:47:01.396+00', '01a28fa0-fa14-764a-9533-5120627c38fd', true, NULL, 'READ', 'API', 'key:e9b4366bd43e96e6', 'Tracks.Read', 'events', NULL, NULL, NULL, '127.0.0.1', 'ADMIN', NULL, 'e9b4366bd43e96e6', '{"filter": {}, "keyName": "operations"}', NULL, 'key:e9b4366bd43e96e6tracks.readeventsoperations', 'FUjFd4Jy4588b4DPqB+OHA==', '\x8bbf5fd49e2da54e18dcbf2ac8b272fa7fb74c602f5e82b05d44d8c70314aab830c19103061fea34f5fe3c29478e5700f406f34406202b65bccc093c4b0b3a2b6285217fd0db1e0e23a68aff585d73405465e14c65672ab36d21ccf1c4bb9ce9', NULL);
INSERT INTO public.events VALUES (20, '2026-12-19 18:47:01.417+00', '2026-12-19 18:47:01.417+00', '01a28fa0-fa29-70ae-a893-2f0cf390bb6f', true, NULL, 'READ', 'API', 'key:e9b4366bd43e96e6', 'Tracks.Read', 'events', NULL, NULL, NULL, '127.0.0.1', 'ADMIN', NULL, 'e9b4366bd43e96e6', '{"filter": {}, "keyName": "operations"}', NULL, 'key:e9b4366bd43e96e6tracks.readeventsoperations', 'WqiW8TxyG/Svv1vkG6y8Gg==', '\x1d25481c4d1387bebe67181809266666be182941145bcce5f2574e74bea1941d', NULL);
INSERT INTO public.events VALUES (21, '2026-12-19 18:47:01.432+00', '2026-12-19 18:47:01.432+00', '01a28fa0-fa38-7f91-b719-98961d73283e', true, NULL, 'READ', 'API', 'key:e9b4366bd43e96e6', 'Tracks.Read', 'events', NULL, NULL, NULL, '127.0.0.1', 'ADMIN', NULL, 'e9b4366bd43e96e6', '{"filter": {}, "keyName": "operations"}', NULL, 'key:e9b4366bd43e96e6tracks.readeventsoperations', 'vX57tEQ0Gxpuhll3nfwqWQ==', '\x2ec29429d8d5e8d5af2014d9685255ac2ac529f5de7080e150f9405d7dc4979840a6cbb07e1fb92157fdd4071a3af4900a7840dbfaa219fa8ffdd6dda7e3217c', NULL);
INSERT INTO public.events VALUES (22, '2026-12-19 18:47:01.449+00', '2026-12-19 18:47:01.449+00', '01a28fa0-fa49-7fe1-99a1-26fe9c81d021', true, NULL, 'READ', 'API', 'key:e9b4366bd43e96e6', 'Tracks.Read', 'events', NULL, NULL, NULL, '127.0.0.1', 'ADMIN', NULL, 'e9b4366bd43e96e6', '{"filter": {}, "keyName": "operations"}', NULL, 'key:e9b4366bd43e96e6tracks.readeventsoperations', 'rYHqqPBm5k9VgSWT8H3W4Q==', '\x297ab19b96e066ad785ad9c465bc844fcbea64889c86c7c6b11779a950651b53', NULL);
INSERT INTO public.events VALUES (23, '2026-12-19 18:47:01.466+00', '2026-12-19 18:47:01.466+00', '01a28fa0-fa5a-701c-96a0-78df82371943', true, NULL, 'READ', 'API', 'key:e9b4366bd43e96e6', 'Tracks.Read', 'events', NULL, NULL, NULL, '127.0.0.1', 'ADMIN', NULL, 'e9b4366bd43e96e6', '{"filter": {}, "keyName": "operations"}', NULL, 'key:e9b4366bd43e96e6tracks.readeventsoperations', 'HzsIYRhPm9zw7HAwGlBa+A==', '\x504200d2513a39803a60009e39c7e788942ba9fd570e5ff099e96af99c7477e94c34a8fc566307c3514f813e52b9fbd4d8115c9a5fcc55c20ecc00f4b314a2c83e4479bd0857ce129430abe48feaaf064385544e44c6a0f7262fd79a9afb9156aa8258f553ce0c34083feda129540901a3db33e3a58be73957ae2d2c8a8774eb', NULL);
INSERT INTO public.events VALUES (24, '2026-12-19 18:47:01.476+00', '2026-12-19 18:47:01.476+00', '01a28fa0-fa64-7f42-98db-19542b0bf85a', true, NULL, 'READ', 'API', 'key:e9b4366bd43e96e6', 'Tracks.Read', 'events', NULL, NULL, NULL, '127.0.0.1', 'ADMIN', NULL, 'e9b4366bd43e96e6', '{"filter": {}, "keyName": "operations"}', NULL, 'key:e9b4366bd43e96e6tracks.readeventsoperations', 'OvqPPFtFKQW8fdOLzE2xOw==', '\xdf48092c988446ca7e59ac1b0e9dfa2f75d7c9a7f386364154bc2628d7005f22', NULL);
INSERT INTO public.events VALUES (25, '2026-12-19 18:47:01.493+00', '2026-12-19 18:47:01.494+00', '01a28fa0-fa75-78a9-967f-a18d274f2b7e', true, NULL, 'CREATE', 'API', 'key:e9b4366bd43e96e6', 'Tracks.Token', 'createToken', NULL, NULL, NULL, '127.0.0.1', 'ADMIN', NULL, 'e9b4366bd43e96e6', '{"token": {"id": "d32e95ff-7633-474d-97a3-455c386c03ef", "role": "READER", "expiresAt": "2026-12-19T19:47:01.000000Z", "organization": "globex"}, "keyName": "operations"}', NULL, 'key:e9b4366bd43e96e6tracks.tokencreatetoken2026-12-19t19:47:01.000000zreaderd32e95ff-7633-474d-97a3-455c386c03efglobexoperations', 'n1OaoVgwX7Cl0NvxwffW7w==', '\x79da4d64031f7e7e0cbac0e501f4479d24a5e564bb89a7163e91709aefe080b108761fde1917fb821f6e870d5d8e40be86771273129fa954822ad394caae09e9', NULL);
INSERT INTO public.events VALUES (26, '2026-12-19 18:47:01.502+00', '2026-12-19 18:47:01.502+00', '01a28fa0-fa7e-764e-813d-66edb1e1b0d4', true, NULL, 'READ', 'API', 'key:e9b4366bd43e96e6', 'Tracks.Read', 'rejections', NULL, NULL, NULL, '127.0.0.1', 'ADMIN', NULL, 'e9b4366bd43e96e6', '{"keyName": "operations"}', NULL, 'key:e9b4366bd43e96e6tracks.readrejectionsoperations', 'AXEgzI7P95qhi3dWsY4kjg==', '\x099647d0b58a9f60eed9a728cc520954d6cf848aa539af30325e56d58e27dfd3', NULL);
INSERT INTO public.events VALUES (27, '2026-12-19 18:47:01.533+00', '2026-12-19 18:47:01.533+00', '01a28fa0-fa9d-7207-b799-98c979cf4f86', true, NULL, 'READ', 'API', 'key:e9b4366bd43e96e6', 'Tracks.Read', 'rejections', NULL, NULL, NULL, '127.0.0.1', 'ADMIN', NULL, 'e9b4366bd43e96e6', '{"keyName": "operations"}', NULL, 'key:e9b4366bd43e96e6tracks.readrejectionsoperations', 'H/D/cM0q2YVM9QzeOErrwQ==', '\x11f9cdf5f9ee42bab3cca953cd8fd1261af3e3d14a24e66ee8a782f68acbd596c2d758ffdbbfee2112d9d859b6d864d25be7a5b5d2f00968cae08ccecfcb4ba86688ce351ce714b89d3d658cf15b0876e5fda41e0c728aee0d28a1e4ddd184d0', NULL);
INSERT INTO public.events VALUES (28, '2026-12-19 18:47:01.574+00', '2026-12-19 18:47:01.574+00', '01a28fa0-fac6-7b27-b2bf-faac41e9fa5d', true, NULL, 'READ', 'API', 'key:e9b4366bd43e96e6', 'Tracks.Export', 'export', NULL, NULL, NULL, '127.0.0.1', 'ADMIN', NULL, 'e9b4366bd43e96e6', '{"filter": {}, "format": "ndjson", "keyName": "operations"}', NULL, 'key:e9b4366bd43e96e6tracks.exportexportndjsonoperations', 'JiT4iXy91ZoOMOfdOwkXaQ==', '\x904671c8272df31e3dd7251383ef241e62a5f86195b33d2014062200c23ed142', NULL);


INSERT INTO public.keys VALUES ('e9b4366bd43e96e6', 'operations', 'ADMIN', NULL, NULL, 'b278c23fc4befa8502683454f4168c7805d753f1afa10be5a1b391caef0731bf', '2026-12-19 18:46:57.864+00', NULL);
INSERT INTO public.keys VALUES ('1514d39339024fbc', NULL, 'WRITER', 'acme', NULL, '062d5ea50b11f83dde2c5307733af0c21c0ededac030ffd9dd523f797695cf99', '2026-12-19 18:46:58.002+00', NULL);
INSERT INTO public.keys VALUES ('9786ddfc1b664a1a', NULL, 'READER', 'acme', 'payments', '9a5f69fabad48d9dc756059148ce1ac6014f38f8d7219e857778cb6eb0ed52a4', '2026-12-19 18:46:58.028+00', NULL);
INSERT INTO public.keys VALUES ('b0ba95d01eceecba', NULL, 'ADMIN', NULL, NULL, 'cef62b52600475bff720685b07bbf846498a829af2dea4e6a8d5b9ae8bbc56b2', '2026-12-19 18:46:58.059+00', '2026-12-19 18:46:58.97+00');


INSERT INTO public.log VALUES (1, 'tracks/bb6697b2126bce1e', 'tracks/bb6697b2126bce1e+84611ee0+AW3fsflb0x02KpbF2vroA/zeA9yOe68xZp5GV+M1NG6e', 'tracks/bb6697b2126bce1e
29
ov2PJn8kJG9JlGdIvspTUkjPUkvqidW9ui2B8qWjAuI=

— tracks/bb6697b2126bce1e hGEe4EdYnfxuJ09YWB+EA2bNrLeV5baiMUvF9m9EaoTM1S+sfbcenIB0qSpU+krD6SLSJqUCiSkAPDSxGLXmulAFGA0=
');


INSERT INTO public.rejections VALUES (1, '2026-12-19 18:47:00.645+00', 'mechanism: must be one of API, WEB, SCHEDULER, TASK, MIGRATION, JIRA, FORCES, MELTS, RETRIEVES, FIXES, SMELLS', '{"action":"UPDATE","author":"cy@example.com","date":"2025-03-04T05:06:07.123456Z","mechanism":"FAX","object":"Vulnerability","object_id":"v-1","metadata":{"organization":"acme","group":"payments"}}', false, '1514d39339024fbc', '{"organization": "acme"}');
INSERT INTO public.rejections VALUES (2, '2026-12-19 18:47:00.678+00', 'The body is not valid JSON: Quoted object key or end of object ''}'' expected but reached end of input at position 68.', '[{"author": "dee@example.com", "metadata": {"organization": "globex"', false, 'e9b4366bd43e96e6', '{}');


SELECT pg_catalog.setval('public.rejections_id_seq', 2, true);


ALTER TABLE ONLY public._prisma_migrations
    ADD CONSTRAINT _prisma_migrations_pkey PRIMARY KEY (id);


ALTER TABLE ONLY public.events
    ADD CONSTRAINT events_pkey PRIMARY KEY ("position");


ALTER TABLE ONLY public.keys
    ADD CONSTRAINT keys_pkey PRIMARY KEY (id);


ALTER TABLE ONLY public.log
    ADD CONSTRAINT log_pkey PRIMARY KEY (id);


ALTER TABLE ONLY public.rejections
    ADD CONSTRAINT rejections_pkey PRIMARY KEY (id);


CREATE INDEX events_by_age ON public.events USING btree (received_at) WHERE (received_at IS NOT NULL);


CREATE INDEX events_by_author ON public.events USING btree (author, date, "position") WHERE (NOT system);


CREATE INDEX events_by_date ON public.events USING btree (date, "position") WHERE (NOT system);


CREATE INDEX events_by_group ON public.events USING btree ("group", date, "position") WHERE (NOT system);


CREATE INDEX events_by_metadata ON public.events USING gin (metadata jsonb_path_ops) WITH (gin_pending_list_limit='16384') WHERE (NOT system);


CREATE INDEX events_by_object ON public.events USING btree (object, date, "position") WHERE (NOT system);


CREATE INDEX events_by_object_id ON public.events USING btree (object_id, date, "position") WHERE (NOT system);


CREATE INDEX events_by_organization ON public.events USING btree (organization, date, "position") WHERE (NOT system);


CREATE INDEX events_by_session ON public.events USING btree (session_id, date, "position") WHERE ((NOT system) AND (session_id IS NOT NULL));


CREATE INDEX events_by_text ON public.events USING gin (search_text public.gin_trgm_ops) WITH (gin_pending_list_limit='65536') WHERE (NOT system);


CREATE UNIQUE INDEX events_id_key ON public.events USING btree (id);


CREATE INDEX events_system ON public.events USING btree (date, "position") WHERE system;


CREATE INDEX events_with_findings ON public.events USING btree (date, "position") WHERE ((NOT system) AND (findings IS NOT NULL));


CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON public.events FOR EACH STATEMENT EXECUTE FUNCTION public.refuse_change();


