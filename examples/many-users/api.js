// One instance that calls the API for every user of this server.
import axios from 'axios';
import { installRetry, servicePolicy, tokenRefresh } from 'axios-retry-policy';
import { currentUser } from './sessions.js';

const { API_URL, TOKEN_URL, CLIENT_ID, CLIENT_SECRET } = process.env;

// A refresh may spend its token, so repeat only one that the server turned away.
const tokenServer = axios.create({ auth: { username: CLIENT_ID, password: CLIENT_SECRET } });
installRetry(tokenServer, { retryRefused: [429, 503] });

async function refresh() {
  const user = currentUser();
  if (!user) throw new Error('Nobody is signed in');
  const form = { grant_type: 'refresh_token', refresh_token: user.refreshToken };
  const { data } = await tokenServer.post(TOKEN_URL, new URLSearchParams(form));
  user.accessToken = data.access_token;
  user.refreshToken = data.refresh_token ?? user.refreshToken;
  return `Bearer ${user.accessToken}`;
}

export const api = axios.create({ baseURL: API_URL });
api.interceptors.request.use((config) => {
  // Sent even with no token: some APIs answer a missing header with 400, which starts no refresh.
  config.headers.Authorization = `Bearer ${currentUser()?.accessToken}`;
  return config;
});

const tokens = tokenRefresh({ key: () => currentUser()?.id, refresh });
installRetry(api, servicePolicy({ attemptTimeout: 5000, plugins: [tokens] }));

/** Only a 401 means that the user must sign in. */
export function statusFor(error) {
  if (error.code === 'ERR_TOKEN_REFRESH') return 503; // The token server is down.
  return error.response?.status === 401 ? 401 : 502;
}
