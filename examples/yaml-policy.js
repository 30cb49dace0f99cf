// Reads a policy from YAML, and lets RETRY_* environment variables override it.
import { readFileSync } from 'node:fs';
import axios from 'axios';
import { definePolicy, installRetry } from 'axios-retry-policy';
import { parsePolicy, policyFromEnv } from 'axios-retry-policy/config';
import { parse } from 'yaml';
import { startFlakyServer } from './support/server.js';

const yaml = readFileSync(new URL('policy.yaml', import.meta.url), 'utf8');

const api = axios.create({ baseURL: await startFlakyServer(4), proxy: false });
installRetry(api, definePolicy(parsePolicy(parse(yaml)), policyFromEnv(process.env)));

const { status, config } = await api.get('/');
console.log(`got ${status} on attempt ${config.retryState.attempt}`);
