// Checks examples/nestjs.js on the real HttpModule and HttpService.
import 'reflect-metadata';
import { HttpModule, HttpService } from '@nestjs/axios';
import axios from 'axios';
import { firstValueFrom } from 'rxjs';
import { PRESETS, exampleLoader } from '../support/example-modules.js';
import { failure } from '../support/helpers.js';
import '../support/no-warnings.js';
import { serve } from '../support/server.js';

/** Stands in for the injector of `@nestjs/core`: makes the `HttpService` that an import provides. */
function serviceOf({ providers = [] }) {
  const all = [...Reflect.getMetadata('providers', HttpModule), ...providers];
  const [{ param: token }] = Reflect.getMetadata('self:paramtypes', HttpService);
  return new HttpService(all.findLast(({ provide }) => provide === token).useValue);
}

function start(module) {
  expect(Reflect.getMetadata('design:paramtypes', module)).toEqual([HttpService]);
  const http = serviceOf(Reflect.getMetadata('imports', module)[0]);
  new module(http);
  return http;
}

async function requestsFor(http, method) {
  const { url, hits } = await serve([503]);
  await failure(firstValueFrom(http.request({ url, method, proxy: false })));
  return hits.length;
}

test('the plain HttpModule hands out the global axios', () => {
  expect(serviceOf(HttpModule).axiosRef).toBe(axios);
});

test.each(PRESETS)('under %s, two modules keep their own policies', async (preset) => {
  const layer = { retries: 2, wait: 0, attemptTimeout: Infinity };
  const { PaymentsModule, SearchModule } = exampleLoader({ preset, layer })('nestjs.js');
  // On a shared instance, the later install would repeat the payment.
  const [payments, search] = [start(PaymentsModule), start(SearchModule)];

  expect(await requestsFor(search, 'post')).toBe(3);
  expect(await requestsFor(payments, 'post')).toBe(1);
  expect(await requestsFor(payments, 'get')).toBe(3);
  expect(await requestsFor(serviceOf(HttpModule), 'get')).toBe(1);
});
