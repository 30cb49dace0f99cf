// Downloads from nginx through a relay that breaks every connection, while one file keeps changing.
import { chance } from '../support/tools.js';
import { FILE_SIZE, publish } from './files.js';
import { startNginx } from './nginx.js';
import { BREAKS, startRelay } from './relay.js';

const REPLACE_EVERY = 300;

export const fileOf = (id) => (id % 4 === 0 ? 'changing' : 'steady');

/** Runs `use(url, ledger)` against such a server. */
export async function withFailingFileServer(seed, use) {
  const nginx = await startNginx();
  const kinds = Object.keys(BREAKS);
  let relay, replacing;
  try {
    let version = 0;
    for (const name of ['steady', 'changing']) publish(nginx, name, version++);
    replacing = setInterval(() => publish(nginx, 'changing', version++), REPLACE_EVERY);
    relay = await startRelay(nginx.port, (number) => ({
      after: Math.floor(chance(seed, number, 0) * FILE_SIZE),
      how: kinds[Math.floor(chance(seed, number, 1) * kinds.length)],
    }));
    return await use(relay.url, relay.ledger);
  } finally {
    clearInterval(replacing);
    relay?.stop();
    await nginx.stop();
  }
}

export function auditDownloads({ endings, hasExited }, { breaks }) {
  const count = (test) => endings.filter(test).length;
  const isChange = (ending, id) => ending === 'ERR_RESUME_FAILED' && fileOf(id) === 'changing';
  return {
    faults: {
      'Downloads with a wrong or missing byte': count((ending) => ending === 'wrong'),
      'Downloads left unsettled': count((ending) => ending === 'unsettled'),
      'Downloads that failed for another reason than a new version': count(
        (ending, id) => !['right', 'wrong', 'unsettled'].includes(ending) && !isChange(ending, id),
      ),
      'Processes that did not exit': hasExited ? 0 : 1,
    },
    totals: {
      'Downloads that gave one whole version': count((ending) => ending === 'right'),
      'Downloads that failed as their file was replaced': count(isChange),
      'Connections broken': breaks,
    },
  };
}
