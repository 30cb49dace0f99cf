import { createAuthRefresh } from 'axios-auth-refresh';
import { download } from '../../lib/download/index.js';
import { drain, expectWhole, sendFile, sendPart } from '../support/files.js';
import { install, isLatestAxios } from '../support/helpers.js';
import { serve } from '../support/server.js';

// These plugins need a recent axios.
(isLatestAxios ? describe : describe.skip).each(['before', 'after'])(
  'added %s installRetry',
  (order) => {
    async function start(steps, addPlugin) {
      const { api, hits } = await serve(steps);
      if (order === 'before') addPlugin(api);
      install(api);
      if (order === 'after') addPlugin(api);
      return { hits, get: async () => drain((await download(api, '/file')).data) };
    }

    test('axios-auth-refresh renews a token that expires midway', async () => {
      let token = 0;
      const { get, hits } = await start([401, sendPart(), 401, sendFile()], (api) => {
        api.interceptors.request.use((config) => {
          config.headers.Authorization = `token ${token}`;
          return config;
        });
        createAuthRefresh(api, async () => (token += 1));
      });
      expectWhole(await get());
      expect(hits.at(-1).headers).toMatchObject({ authorization: 'token 2', range: 'bytes=1968-' });
    });

    test('axios-cache-interceptor neither stores nor shares a download', async () => {
      const { setupCache } = await import('axios-cache-interceptor');
      const { get, hits } = await start([sendPart(), sendFile()], setupCache);
      expectWhole(await get());
      for (const result of await Promise.all([get(), get()])) expectWhole(result);
      expect(hits).toHaveLength(4);
    });
  },
);
