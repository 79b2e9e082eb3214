import type { IncomingMessage, RequestListener, ServerResponse } from 'node:http';
import type { Logger } from 'pino';
import { Refusal } from '../errors.ts';
import { toRefusal } from '../server/logging.ts';
import type { Metrics } from '../server/metrics.ts';
import { type Route, sendProblem } from './exchange.ts';
import type { Gate } from './gate.ts';
import { answerPreflight, applyOriginPolicy } from './origins.ts';

export interface RouterParts {
  routes: Route[];
  gate: Gate;
  origins: { keyless: boolean; corsOrigins: string[] };
  logger: Logger;
  metrics: Metrics;
}

export function createRouter({ routes, gate, origins, logger, metrics }: RouterParts): RequestListener {
  async function dispatch(
    request: IncomingMessage,
    response: ServerResponse,
    path: string,
    route?: Route,
  ): Promise<void> {
    response.setHeader('x-content-type-options', 'nosniff');
    applyOriginPolicy(request, response, origins);
    if (request.method === 'OPTIONS') return answerPreflight(request, response);
    if (!route)
      throw new Refusal(
        'NOT_FOUND',
        'There is no such route. /docs lists them, and /graphql is the GraphQL API.',
      );
    if (!route.methods.includes(request.method ?? '')) {
      response.setHeader('allow', route.methods.join(', '));
      throw new Refusal('METHOD_NOT_ALLOWED', `This route takes ${route.methods.join(' or ')}.`);
    }
    await route.handle({ request, response, path, identify: gate(request, response) });
  }

  return async (request, response) => {
    const started = performance.now();
    const [target = ''] = (request.url ?? '').split('?', 1);
    // A base URL that ends in a slash, joined to a route, doubles it.
    const path = target.replace(/^\/+/, '/').replace(/(?<=.)\/$/, '');
    const route = routes.find((one) =>
      typeof one.path === 'string' ? one.path === path : one.path.pattern.test(path),
    );
    try {
      await dispatch(request, response, path, route);
    } catch (error) {
      const refusal = toRefusal(error, logger);
      if (response.headersSent) response.destroy();
      else (route?.refuse ?? sendProblem)(response, refusal);
    }
    // The route's name, never the URL: a query string holds what was searched for.
    const name = (typeof route?.path === 'object' ? route.path.name : route?.path) ?? 'unknown';
    const [status, ms] = [response.statusCode, performance.now() - started];
    metrics.requests.observe({ route: name, status }, ms / 1000);
    logger[status >= 400 ? 'info' : 'debug'](
      { method: request.method, route: name, status, ms: Math.round(ms) },
      'request',
    );
  };
}
