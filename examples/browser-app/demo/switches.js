// Keeps the page's switches the same as the server's.
const form = document.querySelector('#switches');
const warning = document.querySelector('#switch-warning');

/** What the server said last. */
let confirmed = {};
let latest = Promise.resolve();

async function send(changes) {
  try {
    const response = await fetch('/switches', { method: 'POST', body: JSON.stringify(changes) });
    confirmed = await response.json();
    warning.hidden = true;
  } catch {
    if (Object.keys(changes).length > 0) warning.hidden = false;
  }
}

/** Sends `changes` to the server, and shows its switches. It turns some of them off itself. */
export async function syncSwitches(changes = {}) {
  // One at a time, and only the last is shown, so that an old answer cannot undo a newer flip.
  const turn = (latest = latest.then(() => send(changes)));
  await turn;
  if (turn !== latest) return;
  for (const [name, value] of Object.entries(confirmed)) {
    form.elements[name][typeof value === 'boolean' ? 'checked' : 'value'] = value;
  }
}

form.addEventListener('change', ({ target: { name, type, checked, value } }) =>
  syncSwitches({ [name]: type === 'checkbox' ? checked : value }),
);
addEventListener('online', () => syncSwitches());
