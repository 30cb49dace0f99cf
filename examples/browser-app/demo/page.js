// Connects the page's buttons to the client.
import { QueryObserver } from '@tanstack/query-core';
import { api, queryClient } from '../client.js';
import { recordCalls } from './recorder.js';
import { store } from './shell.js';
import { syncSwitches } from './switches.js';
import { addToTimeline } from './timeline.js';
import { summarize } from './wording.js';

const find = (selector) => document.querySelector(selector);
const recorder = recordCalls(addToTimeline);

async function signIn() {
  const { data } = await api.post('/login', {}, { retry: false });
  Object.assign(store, data);
  find('#login').hidden = true;
}

let lastOrder = 0;
/** An observer is what `useQuery` makes. `fetchQuery` would not do: it has other defaults. */
async function loadOrder() {
  const id = ++lastOrder;
  const query = new QueryObserver(queryClient, {
    queryKey: ['orders', id],
    queryFn: async ({ signal }) => (await api.get(`/orders/${id}`, { signal })).data,
  });
  const loaded = query.refetch({ throwOnError: true });
  // Offline, TanStack Query does not call axios at all, so no plugin hears of the call.
  const isPaused = query.getCurrentQuery().state.fetchStatus === 'paused';
  if (isPaused) recorder.showPaused(`GET /orders/${id}`);
  await loaded;
}

let lastPress = 0;
/** Makes a button start `count` calls, and say what the app got from them. */
function onClick(selector, call, count = 1) {
  find(selector).addEventListener('click', async () => {
    const press = ++lastPress;
    find('#result').textContent = '';
    const results = await Promise.allSettled(Array.from({ length: count }, call));
    if (press === lastPress) find('#result').textContent = summarize(results);
    await syncSwitches();
  });
}

await signIn();
await syncSwitches();
queryClient.mount();
// Plugins add up across layers, so the timeline needs no line in client.js.
api.defaults.retry = { plugins: [recorder.plugin] };

onClick('#load-one', loadOrder);
onClick('#load-ten', loadOrder, 10);
onClick('#place', () => api.post('/orders', { item: 'tea' }));
onClick('#sign-in', signIn);
for (const event of ['online', 'offline']) {
  addEventListener(event, () => (find('#offline').hidden = navigator.onLine));
}
find('main').inert = false;
