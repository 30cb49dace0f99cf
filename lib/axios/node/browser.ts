// What browsers and Workers get in place of index.ts. Each answer is the one that retries less.
import { ignore } from '../../core/values.js';
import type * as node from './index.js';

const no = () => false;

export const AGENT_ERRORS: typeof node.AGENT_ERRORS = [];
export const awaitsSocket: typeof node.awaitsSocket = no;
export const closeStaleSockets: typeof node.closeStaleSockets = ignore;
export const copyNodeForm: typeof node.copyNodeForm = (form) => form;
export const isCutBody: typeof node.isCutBody = no;
export const isNodeForm = no as unknown as typeof node.isNodeForm;
export const isSentForm: typeof node.isSentForm = no;
export const neverLeft: typeof node.neverLeft = no;
export const rejectCutBody: typeof node.rejectCutBody = (raw) => raw;
export const releaseFailure: typeof node.releaseFailure = () => undefined;
export const streamsOfForm: typeof node.streamsOfForm = (form) => [form];
export const watchBodyStream: typeof node.watchBodyStream = ignore;
