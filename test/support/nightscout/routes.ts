import type { IncomingHttpHeaders } from 'node:http';
import type { Collection, Database, Stored } from './database';
import type { Rights } from './logins';

export interface Request {
  method: string;
  url: URL;
  headers: IncomingHttpHeaders;
  body?: any;
}

export interface Answer {
  status: number;
  type: string;
  text: string;
  lastModified?: number;
}

export interface Site {
  database: Database;
  now(): number;
  units: string;
  announce(collection: Collection, document: Stored, action?: 'update' | 'remove'): void;
}

export const json = (body: unknown, status = 200): Answer => ({
  status,
  type: 'application/json',
  text: JSON.stringify(body),
});
export const html = (text: string, status = 200): Answer => ({ status, type: 'text/html', text });
const UNAUTHORIZED = json({ status: 401, message: 'Unauthorized', description: 'Invalid/Missing' }, 401);

function verifyAuth({ read, write, by }: Partial<Rights> = {}): Answer {
  const [canRead, canWrite, isAdmin] = [Boolean(read), Boolean(write), by === 'secret'];
  const [message, permissions] = by ? ['OK', 'ROLE'] : ['UNAUTHORIZED', 'DEFAULT'];
  const rolefound = by === 'token' ? 'FOUND' : 'NOTFOUND';
  return json({ status: 200, message: { canRead, canWrite, isAdmin, message, rolefound, permissions } });
}

function status({ now, units }: Site): Answer {
  const thresholds = { bgHigh: 260, bgTargetTop: 180, bgTargetBottom: 80, bgLow: 55 };
  const clock = { serverTime: new Date(now()).toISOString(), serverTimeEpoch: now() };
  return json({
    status: 'ok',
    name: 'nightscout',
    version: '15.0.7',
    ...clock,
    apiEnabled: true,
    settings: { units, thresholds },
  });
}

function entries({ database }: Site, query: URLSearchParams, part: string | undefined, wantsJson: boolean): Answer {
  if (part === 'current') query.set('count', '1');
  else if (part) query.set(part.length === 24 ? 'find[_id]' : 'find[type]', part);
  const found = database.find('entries', query);
  if (part?.length === 24 && found.length === 0) {
    return json({ status: 500, message: 'Mongo Error', description: `No such id: '${part}'` }, 500);
  }
  const row = ({ dateString, date, sgv, direction, device }: Stored) =>
    [dateString, date, sgv, direction, device].map((cell) => JSON.stringify(cell)).join('\t');
  const answer = wantsJson ? json(found) : { status: 200, type: 'text/plain', text: found.map(row).join('\r\n') };
  return { ...answer, lastModified: found[0]?.date };
}

function read({ database }: Site, collection: Collection, query: URLSearchParams, part?: string): Answer {
  try {
    const found = database.find(collection, query);
    if (part === 'current') return json(found[0] ?? null);
    return { ...json(found), lastModified: collection === 'treatments' ? Date.parse(found[0]?.created_at) : undefined };
  } catch {
    return json(null);
  }
}

function change(site: Site, collection: Collection, { method, body }: Request, id = ''): Answer {
  if (method === 'DELETE') {
    const removed = site.database.remove(collection, id);
    if (removed) site.announce(collection, removed, 'remove');
    return json({ acknowledged: true, deletedCount: removed ? 1 : 0 });
  }
  const answers = [body].flat().map((document) => {
    const { answer, stored, isNew } = site.database.write(collection, document);
    site.announce(collection, stored, isNew ? undefined : 'update');
    return answer;
  });
  return json(method === 'PUT' ? answers[0] : answers);
}

/** API v1. `rights` is undefined after a failed login. */
export function answer(site: Site, request: Request, rights: Rights | undefined): Answer {
  const { method, url, headers } = request;
  const routes = /^\/api\/v[12]\/(entries|treatments|devicestatus|profile|status|verifyauth)(?:\/(\w+))?(\.json)?\/?$/;
  const [, name, part, extension] = routes.exec(url.pathname) ?? [];
  if (!name) return html(`<pre>Cannot ${method}</pre>`, 404);
  if (name === 'verifyauth') return verifyAuth(rights);
  if (!rights?.read) return UNAUTHORIZED;
  const wantsJson = Boolean(extension ?? headers.accept?.includes('application/json'));
  if (name === 'status') return wantsJson ? status(site) : html('<h1>STATUS OK</h1>');
  const collection = name as Collection;
  if (method !== 'GET') {
    const mayWrite = rights.write || (collection === 'treatments' && method === 'POST' && rights.writeTreatments);
    return mayWrite ? change(site, collection, request, part) : UNAUTHORIZED;
  }
  const query = new URLSearchParams(url.searchParams);
  return collection === 'entries' ? entries(site, query, part, wantsJson) : read(site, collection, query, part);
}
