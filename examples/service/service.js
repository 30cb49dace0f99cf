// A service that answers from its upstream. It needs UPSTREAM_URL and UPSTREAM_TOKEN.
import http from 'node:http';
import { getProduct, getReport, placeOrder, retries, summarize } from './upstream.js';

/** Starts the upstream call that a request needs, if there is such a route. */
function callUpstream({ method, url }) {
  const [, route, id] = /^\/(\w+)\/([\w-]+)$/.exec(url) ?? [];
  if (route === 'products') return getProduct(id);
  if (route === 'orders' && method === 'POST') return placeOrder(id);
  return url === '/report' ? getReport() : undefined;
}

/** The status and the body for one request. */
async function answer(request) {
  try {
    const response = await callUpstream(request);
    return response ? [200, response.data] : [404, {}];
  } catch (error) {
    const summary = summarize(error);
    console.error(`answering 503: ${JSON.stringify(summary)}`);
    return [503, { reason: summary.reason, unsent: summary.unsent }];
  }
}

const server = http.createServer(async (request, response) => {
  const [status, body] = await answer(request);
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
