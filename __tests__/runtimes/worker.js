// The entry for workerd. A request's body is the calls, as JSON.
import { runCalls } from './call.js';

export default {
  fetch: async (request) => Response.json(await runCalls(await request.json())),
};
