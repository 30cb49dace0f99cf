// Who is signed in, and whose request is being served.
import { AsyncLocalStorage } from 'node:async_hooks';
import { randomUUID } from 'node:crypto';

// Refreshes are shared within one process. Processes that share sessions need a lock in `refresh`.
const users = new Map();
const current = new AsyncLocalStorage();

/** The user of the request that is being served, or `undefined` for a visitor. */
export const currentUser = () => current.getStore();

/** Stands for the end of a login. Returns the user, and the cookie for their browser. */
export function signIn(id, refreshToken) {
  const session = randomUUID();
  const user = { id, refreshToken };
  users.set(session, user);
  return { user, cookie: `session=${session}` };
}

export function withUser(request, response, next) {
  const session = /(?:^|; )session=([\w-]+)/.exec(request.headers.cookie ?? '')?.[1];
  current.run(users.get(session), next);
}
