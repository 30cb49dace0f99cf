// The server's queue in each second, as points of [second, seconds of work].
import { startFleet } from './fleet-world.js';

export default async function backlogOverTime(scenario, runUntil) {
  const { backlog } = startFleet(scenario);
  const points = [];
  for (let second = 0; second <= scenario.seconds; second++) {
    await runUntil(() => performance.now() >= second * 1000);
    points.push([second, backlog() / 1000]);
  }
  return points;
}
