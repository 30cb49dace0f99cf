// Runs the site against a stand-in for an API and its token server, and asks it for some pages.
import { text } from 'node:stream/consumers';
import { reply, startServer } from '../support/server.js';
import { signIn } from './sessions.js';

let refreshes = 0;
let isTokenServerDown = false;
const API_URL = await startServer(async (request, response) => {
  if (request.url === '/me') {
    const name = /^Bearer access-(.+)/.exec(request.headers.authorization)?.[1];
    return reply(response, name ? 200 : 401, { name });
  }
  if (isTokenServerDown) return reply(response, 502);
  refreshes += 1;
  const token = new URLSearchParams(await text(request)).get('refresh_token');
  reply(response, 200, { access_token: token.replace('refresh-', 'access-') });
});

Object.assign(process.env, {
  API_URL,
  TOKEN_URL: `${API_URL}/token`,
  CLIENT_ID: 'site',
  CLIENT_SECRET: 'secret',
  no_proxy: '127.0.0.1',
});
// It reads those variables as it loads.
const { app } = await import('./app.js');
const siteURL = await startServer(app);

/** Asks for the page twice at once, as two tabs would. */
async function visit(who, cookie = '') {
  const ask = async () => {
    const response = await fetch(`${siteURL}/profile`, { headers: { cookie } });
    return `${response.status} ${await response.text()}`;
  };
  return `${who}: ${(await Promise.all([ask(), ask()])).join(', ')}`;
}
const visitAs = (id) => visit(id, signIn(id, `refresh-${id}`).cookie);

const pages = await Promise.all([visitAs('user-1'), visitAs('user-2'), visit('a visitor')]);
console.log(`${pages.join('\n')}\nthat took ${refreshes} refreshes`);

isTokenServerDown = true;
console.log(`with the token server down, ${await visitAs('user-3')}`);
