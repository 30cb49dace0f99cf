// Stands in for an app's own store, spinner and router.
export const store = { token: undefined, refreshToken: undefined };

let pending = 0;
function addPending(change) {
  pending += change;
  document.querySelector('#spinner').hidden = pending === 0;
}
export const spinner = { start: () => addPending(1), stop: () => addPending(-1) };

export function goToLogin() {
  document.querySelector('#login').hidden = false;
}
