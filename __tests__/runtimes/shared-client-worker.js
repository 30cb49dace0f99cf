// A Worker whose requests share one client. A request's body is the URL to get.
import axios from 'axios';
import { installRetry, servicePolicy } from '../../dist/esm/index.js';

const api = axios.create();
installRetry(api, servicePolicy({ wait: 1 }));

export default {
  fetch: async (request) => new Response((await api.get(await request.text())).data),
};
