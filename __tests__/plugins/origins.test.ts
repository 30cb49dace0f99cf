import { originOf, targetOf } from '../../lib/labels/target.js';

test.each([
  [{ url: 'HTTP://Example.COM:80/a' }, 'http://example.com'],
  [{ url: 'https://example.com:8443?q=1' }, 'https://example.com:8443'],
  [{ url: 'http://user:secret@example.com/' }, 'http://example.com'],
  [{ url: 'http://[::1]:9/' }, 'http://[::1]:9'],
  [{ url: 'http://example.com:port/' }, ''],
  [{ url: new URL('http://example.com/a') }, 'http://example.com'],
  [{ baseURL: 'http://base.test', url: '@other.test' }, 'http://base.test'],
  [{ baseURL: 'http://base.test', url: 'http://other.test' }, 'http://other.test'],
  [
    { baseURL: 'http://base.test', url: 'http://a.test', allowAbsoluteUrls: false },
    'http://base.test',
  ],
  [{ baseURL: 'http://base.test', socketPath: '/run/api.sock' }, 'unix:/run/api.sock'],
  [{ url: '/relative' }, ''],
])('the origin of %j', (config, origin) => {
  expect([originOf(config), originOf(config), targetOf(config).origin]).toEqual(
    Array(3).fill(origin),
  );
});

test('inherited options are not read', () => {
  const config = Object.create({ baseURL: 'http://inherited.test', socketPath: '/inherited' });
  const origins = ['/a', 'http://own.test/'].map((url) => originOf(Object.assign(config, { url })));
  expect(origins).toEqual(['', 'http://own.test']);
});
