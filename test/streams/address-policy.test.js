import { expect, test } from 'vitest';
import { readRanges } from '../../src/formats/addresses.ts';
import { fixedAddresses, isPermitted } from '../../src/streams/address-policy.ts';

const permitted = (addresses, ...allowed) =>
  addresses.split(' ').filter((address) => isPermitted(address, allowed.flatMap(readRanges)));

test.each([
  ['unspecified', '0.0.0.0 0.1.2.3 ::'],
  ['loopback', '127.0.0.1 127.255.255.254 ::1'],
  ['private', '10.0.0.1 172.16.0.0 172.31.255.255 192.168.1.1 fc00::1 fd12::1 fec0::1'],
  ['carrier-grade NAT', '100.64.0.0 100.127.255.255'],
  ['link-local', '169.254.0.1 fe80::1 fe80::1%eth0'],
  ['multicast and broadcast', '224.0.0.1 239.1.1.1 255.255.255.255 ff02::1'],
  ['reserved', '192.0.0.8 192.0.2.1 198.18.0.1 240.0.0.1 2001:db8::1 100::1 4000::1 168.63.129.16'],
  ['IPv4 inside IPv6', '::ffff:127.0.0.1 ::ffff:a00:1 ::10.0.0.1 ::8.8.8.8 ::ffff:0:a00:1'],
  ['NAT64', '64:ff9b::7f00:1 64:ff9b::10.0.0.1 64:ff9b:1::808:808'],
  ['6to4 and Teredo', '2002:7f00:1:: 2002:808:808:: 2001:0:4136:e378:8000:63bf:3fff:fdd2'],
  ['malformed', 'example.com 2130706433 010.0.0.1 8.8.8.8:80'],
])('%s addresses are not public', (_, addresses) => {
  expect(permitted(addresses)).toEqual([]);
});

test('public addresses are permitted, however they are reached', () => {
  const addresses = '8.8.8.8 172.32.0.0 100.128.0.0 2606:4700::1111 ::ffff:8.8.8.8 64:ff9b::808:808';
  expect(permitted(addresses)).toEqual(addresses.split(' '));
});

test('an allowed range opens itself and nothing else', () => {
  expect(permitted('127.0.0.2 ::1 0.0.0.0 10.0.0.1 64:ff9b::7f00:1', 'loopback')).toEqual([
    '127.0.0.2',
    '::1',
  ]);
  expect(permitted('10.1.9.9 ::ffff:10.1.0.1 10.2.0.0 fd00::5 fd00::6', '10.1.0.0/16', 'fd00::5')).toEqual([
    '10.1.9.9',
    '::ffff:10.1.0.1',
    'fd00::5',
  ]);
});

test('an allow list takes no name, port or zone', () => {
  const items = ['intranet', '10.0.0.1:80', '10.0.0.0/33', '10.0.0.0/', 'fe80::1%eth0', '010.0.0.1'];
  expect(items.filter(readRanges)).toEqual([]);
});

test.each([
  '2130706433',
  '0x7f.1',
  '0177.0.0.1',
  '127.1',
  '127.0.0.1.',
  '①②⑦.0.0.1',
  '[::ffff:7f00:1]',
  'LOCALHOST.',
  'a.localhost',
])('the host %s is known for loopback without a lookup', (host) => {
  const addresses = fixedAddresses(new URL(`http://${host}`).hostname).join(' ');
  expect([permitted(addresses), permitted(addresses, 'loopback')]).toEqual([[], addresses.split(' ')]);
});

test('other names need a lookup', () => {
  expect(['localhost.example', 'notlocalhost'].map(fixedAddresses)).toEqual([undefined, undefined]);
});
