// Connects the page's buttons and switches to the client.
import { QueryObserver } from '@tanstack/query-core';
import { api, queryClient } from '../client.js';
import { recordCalls } from './recorder.js';
import { store } from './shell.js';
import { addToTimeline } from './timeline.js';

const find = (selector) => document.querySelector(selector);
const switches = find('#switches');

/** Sends `changes` to the server, and shows its switches. It turns some of them off itself. */
async function syncSwitches(changes = {}) {
  const response = await fetch('/switches', { method: 'POST', body: JSON.stringify(changes) });
  for (const [name, value] of Object.entries(await response.json())) {
    switches.elements[name][typeof value === 'boolean' ? 'checked' : 'value'] = value;
  }
}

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
  await query.refetch({ throwOnError: true });
}

/** Makes a button start `count` calls, and say what the app got from them. */
function onClick(selector, call, count = 1) {
  find(selector).addEventListener('click', async () => {
    find('#result').textContent = '';
    const results = await Promise.allSettled(Array.from({ length: count }, call));
    const failures = results.filter(({ status }) => status === 'rejected');
    const error = failures.length > 0 ? ` ${failures[0].reason.message}.` : '';
    find('#result').textContent = `${count - failures.length} of ${count} succeeded.${error}`;
    if (navigator.onLine) await syncSwitches();
  });
}

await signIn();
await syncSwitches();
queryClient.mount();
// Plugins add up across layers, so the timeline needs no line in client.js.
api.defaults.retry = { plugins: [recordCalls(addToTimeline)] };

onClick('#load-one', loadOrder);
onClick('#load-ten', loadOrder, 10);
onClick('#place', () => api.post('/orders', { item: 'tea' }));
onClick('#sign-in', signIn);
switches.addEventListener('change', ({ target: { name, type, checked, value } }) =>
  syncSwitches({ [name]: type === 'checkbox' ? checked : value }),
);
find('main').inert = false;
