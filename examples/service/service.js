// A service that answers from its upstream. It needs UPSTREAM_URL and UPSTREAM_TOKEN.
import http from 'node:http';
import { getProduct, getReport, retries, summarize } from './upstream.js';

/** The status and the body for one request. */
async function answer(url) {
  const id = /^\/products\/([\w-]+)$/.exec(url)?.[1];
  if (!id && url !== '/report') return [404, {}];
  try {
    const { data } = await (id ? getProduct(id) : getReport());
    return [200, data];
  } catch (error) {
    const summary = summarize(error);
    console.error(`answering 503: ${JSON.stringify(summary)}`);
    return [503, { reason: summary.reason }];
  }
}

const server = http.createServer(async (request, response) => {
  const [status, body] = await answer(request.url);
  // A connection that is kept alive would hold a closing server open for seconds.
  if (!server.listening) response.setHeader('connection', 'close');
  response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
});

process.once('SIGTERM', () => {
  retries.stop();
  server.close();
});

server.listen(Number(process.env.PORT ?? 0), '127.0.0.1', () =>
  console.log(`listening on http://127.0.0.1:${server.address().port}`),
);
