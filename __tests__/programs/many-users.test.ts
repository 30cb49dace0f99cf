// Drives examples/many-users against a real OAuth server.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import http from 'node:http';
import path from 'node:path';
import axios from 'axios';
import { PRESETS, exampleLoader } from '../support/example-modules.js';
import { each } from '../support/helpers.js';
import { runQuietProgram } from '../support/no-warnings.js';
import { ROOT } from '../support/programs.js';
import { listen, serve } from '../support/server.js';

const client = axios.create({ proxy: false, validateStatus: null });

// In a process of its own, since Jest cannot load oidc-provider's ES modules.
let oauth, oauthURL;
beforeAll(async () => {
  oauth = fork(path.join(ROOT, '__tests__/fixtures/oauth-server.js'), { stdio: 'ignore' });
  [oauthURL] = await once(oauth, 'message');
});
afterAll(() => oauth.kill());

const newLogin = async (user) =>
  (await client.get(`${oauthURL}/sign-in`, { params: { user } })).data;

function spend(refreshToken) {
  const form = new URLSearchParams({ grant_type: 'refresh_token', refresh_token: refreshToken });
  return client.post(`${oauthURL}/token`, form, { auth: { username: 'site', password: 'secret' } });
}

const isAlive = async (refreshToken) => (await spend(refreshToken)).status === 200;

async function startSite(preset, TOKEN_URL = `${oauthURL}/token`) {
  const env = { API_URL: oauthURL, TOKEN_URL, CLIENT_ID: 'site', CLIENT_SECRET: 'secret' };
  const load = exampleLoader({ preset, env, layer: { wait: 0 } });
  const url = await listen(http.createServer(load('many-users/app.js').app));
  return {
    signIn: async (id) => load('many-users/sessions.js').signIn(id, await newLogin(id)),
    /** Whose data the page shows, or else its status. */
    async visit({ cookie } = {}) {
      const { status, data } = await client.get(`${url}/profile`, { headers: { cookie } });
      return status === 200 ? data.sub : status;
    },
  };
}

test('the OAuth server revokes a login when a refresh token is used twice', async () => {
  const first = await newLogin('user');
  const second = (await spend(first)).data.refresh_token;
  expect(second).not.toBe(first);
  const third = (await spend(second)).data.refresh_token;
  expect(third).toEqual(expect.any(String));

  await spend(first);
  expect(await isAlive(third)).toBe(false);
});

describe.each(PRESETS)('under %s', (preset) => {
  test('each user sees their own data, visitors get 401, and no login is revoked', async () => {
    const { signIn, visit } = await startSite(preset);
    // The crowd takes a while, so only the example's own preset gets all of it.
    const count = preset === 'servicePolicy' ? 40 : 6;
    const logins = await each(count, (index) => signIn(`user-${index}`));
    // Visitors come in among the users, since all of them start with no token.
    const callers = logins.flatMap((login, index) => [login, login, ...(index % 2 ? [{}] : [])]);

    const pages = await Promise.all(callers.map(visit));
    expect(pages).toEqual(callers.map(({ user }) => user?.id ?? 401));
    const alive = await Promise.all(logins.map(({ user }) => isAlive(user.refreshToken)));
    expect(alive).toEqual(Array(count).fill(true));
  });

  test('a user whose login has ended gets 401', async () => {
    const { signIn, visit } = await startSite(preset);
    const login = await signIn('user');
    await spend(login.user.refreshToken);
    expect(await visit(login)).toBe(401);
  });

  test('a token server in trouble signs nobody out, and only its refusals are repeated', async () => {
    const forward = (_, response) =>
      spend(login.user.refreshToken).then(({ data }) => response.end(JSON.stringify(data)));
    const tokenServer = await serve(['reset', 502, 503, 429, forward]);
    const { signIn, visit } = await startSite(preset, tokenServer.url);
    const login = await signIn('user');

    expect([await visit(login), tokenServer.hits.length]).toEqual([503, 1]);
    expect([await visit(login), tokenServer.hits.length]).toEqual([503, 2]);
    expect([await visit(login), tokenServer.hits.length]).toEqual(['user', 5]);
  });
});

test('start.js', async () => {
  expect(await runQuietProgram('examples/many-users/start.js')).toMatch(
    /^user-1: (200 \S+user-1\S+\s){2}user-2: (200 \S+user-2\S+\s){2}a visitor: 401.*\nthat took 2 refreshes\n.*user-3: 503.*503/,
  );
});
