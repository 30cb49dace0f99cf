import { download } from '../../lib/download/index.js';
import { drain, watchResponses } from './files.js';
import { install, using } from './helpers.js';
import { serve } from './server.js';

/** A server that plays the steps, and an instance with retries. `get` downloads and reads it all. */
export async function serveDownload(steps, { adapter = 'http', defaults, policy } = {}) {
  const served = await serve(steps, { ...using(adapter), ...defaults });
  async function get(config) {
    const response = await download(served.api, '/file', config);
    return { response, ...(await drain(response.data)) };
  }
  return {
    ...served,
    ...install(served.api, policy),
    get,
    responses: watchResponses(served.server),
  };
}

export const resumeFailure = (reason) => ({
  code: 'ERR_RESUME_FAILED',
  message: expect.stringMatching(reason),
});
