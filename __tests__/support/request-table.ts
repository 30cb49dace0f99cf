// Requests of many shapes, for comparing an installed instance with a bare one.
// Each row makes its values anew, and is a config for `api.request`.
import http from 'node:http';
import { Readable } from 'node:stream';
import axios from 'axios';
import NodeForm from 'form-data';
import { isLatestAxios } from './helpers.js';

const isAxios1 = axios.VERSION.startsWith('1');
const URLENCODED = { 'Content-Type': 'application/x-www-form-urlencoded' };
const MULTIPART = { 'Content-Type': 'multipart/form-data' };
const filled = (form) => (form.append('a', '1'), form.append('a', 'two'), form);
const hidden = (target, key, value) => Object.defineProperty(target, key, { value });

class Money {
  #cents;
  constructor(cents) {
    this.#cents = cents;
  }
  toJSON() {
    return { cents: this.#cents };
  }
}
class Plain {
  id = 1;
}
class Tags extends Array {
  constructor(first) {
    if (typeof first !== 'string') throw new Error('Tags needs a tag');
    super();
    this.push(first);
  }
}
class ReadOnlyParams extends URLSearchParams {
  append() {
    throw new Error('read only');
  }
}
class TenantParams extends URLSearchParams {
  constructor(tenant) {
    super({ tenant: tenant.toUpperCase() });
  }
}
class TenantForm extends NodeForm {
  constructor(tenant) {
    super();
    this.append('tenant', tenant.toUpperCase());
  }
}

function cyclic() {
  const node = new Plain();
  node.self = node;
  return node;
}

function nested(depth) {
  let list = [];
  for (let level = 0; level < depth; level++) list = [list];
  return list;
}

/** Enough that the copy of a body is put off. */
const manyRows = () =>
  Array.from({ length: 100 }, (_, id) => ({ id, at: new Date(id), tags: ['a'] }));

const BODIES = {
  nothing: () => undefined,
  null: () => null,
  'an empty string': () => '',
  zero: () => 0,
  text: () => 'plain text',
  JSON: () => ({ a: [1, { b: null }], at: new Date(0), none: undefined }),
  'large JSON': () => ({ rows: manyRows() }),
  'a large list with getters and private fields': () => [
    ...manyRows(),
    new Money(5),
    {
      get one() {
        return 1;
      },
    },
  ],
  'a list': () => [{ a: 1 }, [2]],
  'a sparse list': () => ({ list: Object.assign([], { 2: 'x' }) }),
  'frozen data': () => Object.freeze([Object.freeze({ a: Object.freeze([1]) })]),
  'an object without a prototype': () => [Object.assign(Object.create(null), { a: 1 })],
  'an object that inherits': () => [Object.assign(Object.create({ inherited: 1 }), { own: 2 })],
  'a __proto__ key': () => JSON.parse('[{"__proto__":{"a":1},"constructor":2,"toString":3}]'),
  'a hidden toJSON': () => [hidden({ secret: 1 }, 'toJSON', () => 'public')],
  'a hidden field': () => [hidden({ a: 1 }, 'secret', 2)],
  'a class without methods': () => new Plain(),
  'private fields': () => new Money(5),
  'nested private fields': () => ({ prices: [new Money(5)] }),
  'a subclass of Array': () => [new Tags('a')],
  'a Map and a Set': () => ({ map: new Map([[1, 2]]), set: new Set([1]) }),
  'shared references': () => Array(2).fill({ a: {} }),
  'a cycle': cyclic,
  'deep nesting': () => nested(1500),
  'a BigInt': () => ({ big: 1n }),
  'a proxy': () => [new Proxy({ a: { b: 1 } }, {})],
  'a getter that throws, unread': () => [
    {
      get lazy() {
        throw new Error('not loaded');
      },
      toJSON: () => 'loaded',
    },
  ],
  'a Buffer': () => Buffer.from([0, 255, 1]),
  'an empty Buffer': () => Buffer.alloc(0),
  'a typed array': () => new Uint8Array([1, 2, 3]),
  URLSearchParams: () => filled(new URLSearchParams()),
  'empty URLSearchParams': () => new URLSearchParams(),
  'read-only URLSearchParams': () => new ReadOnlyParams('q=1'),
  'URLSearchParams with a constructor': () => new TenantParams('a'),
  'a form-data form': () => filled(new NodeForm()),
  'a subclass of form-data': () => new TenantForm('a'),
  ...(isAxios1 && {
    FormData: () => filled(new FormData()),
    'empty FormData': () => new FormData(),
    'a Blob': () => new Blob(['bytes'], { type: 'text/x' }),
  }),
};

const PARAMS = {
  nested: () => ({ a: [1, 2], b: { c: new Date(0) }, none: null }),
  frozen: () => Object.freeze({ a: Object.freeze([1]) }),
  'a class': () => new Plain(),
  'private fields': () => ({ price: new Money(5) }),
  URLSearchParams: () => filled(new URLSearchParams()),
  'read-only': () => new ReadOnlyParams('q=1'),
  'with a constructor': () => new TenantParams('a'),
  null: () => null,
};

const echoConfig = async (config) => ({
  status: 200,
  headers: { 'X-Mixed': 'Case' },
  data: JSON.stringify([config.data, config.transformRequest.length, config.headers]),
  config,
});

const OPTIONS = {
  'a urlencoded object': () => ({ data: { a: [1], b: 'x y' }, headers: URLENCODED }),
  'a urlencoded object that is empty': () => ({ data: { a: [] }, headers: URLENCODED }),
  'a multipart object': () => ({ data: { a: '1', b: ['2'] }, headers: MULTIPART }),
  'a large urlencoded object': () => ({ data: { rows: manyRows() }, headers: URLENCODED }),
  'a large multipart object': () => ({ data: { ids: [...Array(300).keys()] }, headers: MULTIPART }),
  'JSON text': () => ({ data: ' {"a":1} ', headers: { 'content-type': 'application/json' } }),
  'a cycle and a transform': () => ({ data: cyclic(), transformRequest: ({ id }) => `${id}` }),
  'null headers': () => ({ data: { a: 1 }, headers: null }),
  'headers that opt out': () => ({ data: 'x', headers: { Accept: false, 'Content-Type': null } }),
  'JSON without a type': () => ({ data: { a: 1 }, headers: { 'Content-Type': null } }),
  'a list of header values': () => ({ headers: { 'X-List': ['a', 'b'], 'x-number': 1 } }),
  'grouped headers': () => ({ headers: { common: { a: '1' }, put: { b: '2' }, get: { c: '3' } } }),
  'a Content-Length': () => ({ data: 'four', headers: { 'Content-Length': '4' } }),
  'a header value with a line break': () => ({ headers: { Authorization: 'Bearer token\n' } }),
  'header names in lower case, and a transform': () => ({
    data: 'x',
    headers: { 'content-type': 'text/x', accept: 'text/y' },
    transformRequest: (data) => data,
  }),
  'an adapter that writes on its config': () => ({
    adapter: (config) => echoConfig(Object.assign(config, { servedBy: 'replica' })),
  }),
  auth: () => ({ auth: { username: 'me', password: 'pw' } }),
  'a method in capitals': () => ({ method: 'DELETE', data: { a: 1 } }),
  HEAD: () => ({ method: 'head' }),
  paramsSerializer: () => ({ params: { a: 1 }, paramsSerializer: (all) => `n=${all.a}` }),
  'no transforms': () => ({ data: 'x', transformRequest: [], transformResponse: null }),
  'a transform that signs': () => ({
    data: { a: 1 },
    transformRequest(data, headers, ...rest) {
      headers['X-Signature'] = `${this.method} ${rest.filter(Boolean).length}`;
      return JSON.stringify(data);
    },
  }),
  'a transform that edits in place': () => ({
    data: { rows: [{ n: 1 }] },
    transformRequest: [(data) => (data.rows[0].n++, data), ...axios.defaults.transformRequest],
  }),
  'an async transformRequest': () => ({
    data: { a: 1 },
    transformRequest: [async (data) => data, ...axios.defaults.transformRequest],
  }),
  'a transformRequest that throws': () => ({ transformRequest: () => JSON.parse('{') }),
  'a transformResponse that reads all it gets': () => ({
    transformResponse(data, headers, status) {
      headers['X-Seen'] = 'yes';
      return [data, headers['content-type'], status, this.method];
    },
  }),
  'a transformResponse that throws': () => ({ transformResponse: () => JSON.parse('{') }),
  'strict JSON': () => ({ responseType: 'json', transitional: { silentJSONParsing: false } }),
  arraybuffer: () => ({ responseType: 'arraybuffer' }),
  'a validateStatus that refuses all': () => ({ validateStatus: () => false }),
  maxContentLength: () => ({ maxContentLength: 1 }),
  'no redirects': () => ({ maxRedirects: 0, data: { a: 1 } }),
  'an agent': () => ({ httpAgent: new http.Agent({ keepAlive: false }) }),
  'a signal': () => ({ signal: new AbortController().signal }),
  'an aborted signal': () => ({ signal: AbortSignal.abort(), data: { a: 1 } }),
  'an option of the app': () => ({ meta: { list: [1], model: new Money(1) } }),
  'a bad URL': () => ({ url: 'nope://127.0.0.1/' }),
  'an adapter': () => ({ data: { a: 1 }, adapter: echoConfig }),
  'an adapter that throws': () => ({ adapter: () => JSON.parse('{') }),
  'an adapter that rejects with text': () => ({ adapter: () => Promise.reject('no') }),
  ...(isAxios1 && {
    'an adapter by name': () => ({ adapter: 'http', data: { a: 1 } }),
    'a list of adapters': () => ({ adapter: ['xhr', 'http'], data: { a: 1 } }),
    'an unknown adapter': () => ({ adapter: 'pigeon' }),
    AxiosHeaders: () => ({ headers: new axios.AxiosHeaders({ 'x-a': '1' }) }),
  }),
  ...(isLatestAxios && {
    fetch: () => ({ adapter: 'fetch', data: { a: 1 } }),
    'fetch with FormData': () => ({ adapter: 'fetch', data: filled(new FormData()) }),
  }),
};

const rowsOf = (table, prefix, toConfig) =>
  Object.entries(table).map(([name, make]) => [`${prefix}${name}`, () => toConfig(make())]);

/** Requests that can be sent again. */
export const REQUESTS = [
  ...rowsOf(BODIES, 'body: ', (data) => ({ data })),
  ...rowsOf(PARAMS, 'params: ', (params) => ({ params })),
  ...rowsOf(OPTIONS, '', (config) => config),
];

/** Requests whose body gives something else when it is read a second time. */
export const ONE_TIME_REQUESTS = [
  ['a stream', () => ({ data: Readable.from([Buffer.from('payload')]) })],
  [
    'a getter that counts',
    () => {
      let count = 0;
      const row = Object.defineProperty({}, 'nonce', { enumerable: true, get: () => ++count });
      return { data: [row] };
    },
  ],
];
