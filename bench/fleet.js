// How a server recovers from a stall when many processes retry against it, on virtual time.
import { simulate } from './simulation/child-process.js';
import { FLEET_CLIENTS } from './simulation/fleet-clients.js';
import { drawLineChart } from './support/line-chart.js';
import { mean, percent, printTable } from './support/tools.js';

const CLIENTS = Object.keys(FLEET_CLIENTS);
const SEEDS = [1, 2, 3];
const TIMEOUT = 2000;
const STALL = { from: 10_000, to: 20_000 };
const HORIZON = 120_000;
const QUIET = { processes: 200, perSecond: 40, load: 0.7, timeout: TIMEOUT };

const STALLS = {
  '200 quiet processes, a call every 5 s each': QUIET,
  '8 busy processes, 5 calls a second each': { ...QUIET, processes: 8 },
  // The clients wait longer than the gateway, or they would never see its answer.
  '200 quiet processes, a gateway that answers 504': {
    ...QUIET,
    gatewayTimeout: TIMEOUT,
    timeout: 5000,
  },
  // Half the traffic keeps the run short, since each tier multiplies the requests.
  'A chain of three services, 100 quiet processes each': {
    ...QUIET,
    tiers: 3,
    processes: 100,
    perSecond: 20,
  },
  'A fresh process for each call': { ...QUIET, processes: 'one for each call' },
};

const STRAY_FAULTS = {
  '2% of requests hang': { ...QUIET, hangRate: 0.02 },
  '10% of requests get a 503': { ...QUIET, failureRate: 0.1 },
};
const CALLS_WITH_STRAY_FAULTS = 2000;

// The first two lie on top of each other, so one is wide and pale.
const LINE_STYLES = {
  'No retries': { colour: '#b6c0cd', width: 7 },
  'axios-retry': { colour: '#9a3412', dashes: '2 4' },
  'Plain install': { colour: '#7c3aed', dashes: '12 4 3 4' },
  'servicePolicy()': { colour: '#075985' },
  'browserPolicy()': { colour: '#15803d', dashes: '8 5' },
};

/** Prints a row for each scenario and a column for each client. A cell sums up all the seeds. */
function compare(title, simulation, scenarios, settings, summarise) {
  const runs = Object.values(scenarios).flatMap((scenario) =>
    CLIENTS.flatMap((client) => SEEDS.map((seed) => ({ ...scenario, ...settings, client, seed }))),
  );
  const results = simulate(simulation, runs);
  const nextCell = () => summarise(results.splice(0, SEEDS.length));
  const rows = Object.keys(scenarios).map((label) => [label, ...CLIENTS.map(nextCell)]);
  const headings = CLIENTS.map((name) => (name.endsWith('()') ? `\`${name}\`` : name));
  printTable(title, ['Scenario', ...headings], rows);
}

function recoveryTime(results) {
  const times = results.filter((seconds) => seconds !== null);
  if (times.length === 0) return 'never';
  const missed = results.length - times.length;
  return `${Math.round(mean(times))} s${missed ? `, but never in ${missed} of ${results.length}` : ''}`;
}

function drawQueue() {
  const seconds = 80;
  const runs = CLIENTS.map((client) => ({
    ...QUIET,
    stall: STALL,
    seconds,
    client,
    seed: SEEDS[0],
  }));
  const backlogs = simulate('fleet-backlog.js', runs);
  drawLineChart('docs/fleet.svg', {
    title: `Seconds of work in the server's queue, from ${QUIET.processes} quiet processes`,
    time: { max: seconds, step: 10, unit: 's' },
    value: { max: 25, step: 5, unit: 's' },
    shaded: { from: STALL.from / 1000, to: STALL.to / 1000, label: 'stall' },
    limit: { at: TIMEOUT / 1000, label: 'timeout' },
    series: CLIENTS.map((label, index) => ({
      label,
      points: backlogs[index],
      ...LINE_STYLES[label],
    })),
  });
}

export default function fleet() {
  compare(
    `Time to recover from a stall of ${(STALL.to - STALL.from) / 1000} s (mean of ${SEEDS.length} seeds; never is not within ${HORIZON / 1000} s)`,
    'fleet-recovery.js',
    STALLS,
    { stall: STALL, horizon: HORIZON, promptWithin: TIMEOUT },
    recoveryTime,
  );
  compare(
    `Calls that fail, of ${(SEEDS.length * CALLS_WITH_STRAY_FAULTS).toLocaleString('en')} from ${QUIET.processes} quiet processes`,
    'fleet-failures.js',
    STRAY_FAULTS,
    { count: CALLS_WITH_STRAY_FAULTS },
    (shares) => percent(mean(shares)),
  );
  drawQueue();
}
