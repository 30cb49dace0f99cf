/** Many packets long, and different all the way through. */
export const LARGE_BODY = Array.from({ length: 50_000 }, (_, index) => index).join();

/** A server's step that answers when the test says so, and notes when its client has left. */
export function held() {
  const requests = [];
  const step = (_, response) => {
    const request = { response, isClosed: false, answer: (body) => response.end(body) };
    response.on('close', () => (request.isClosed = true));
    requests.push(request);
  };
  return { step, requests };
}
