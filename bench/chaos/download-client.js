// Makes the downloads on both adapters, prints how each ended, and then must exit by itself.
import axios from 'axios';
import { installRetry } from 'axios-retry-policy';
import { download } from 'axios-retry-policy/download';
import { runCalls } from '../support/tools.js';
import { orUnsettled } from './calls.js';
import { fileOf } from './downloads.js';
import { checkDownload } from './files.js';

const DOWNLOADS_AT_ONCE = 20;

const { baseURL, count } = JSON.parse(process.argv[2]);
const api = axios.create({ baseURL, proxy: false });
installRetry(api, { retries: 5, wait: 100 });

const endings = [];
await runCalls(count, DOWNLOADS_AT_ONCE, async (id) => {
  const config = { adapter: id % 3 ? 'http' : 'fetch', stallTimeout: 1000 };
  endings[id] = await orUnsettled(
    download(api, `/${fileOf(id)}`, config).then(checkDownload, () => 'failed'),
  );
});
console.log(JSON.stringify(endings));
