import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { WORKLOADS } from './workloads.mjs';

const TRIAL = fileURLToPath(new URL('trial.mjs', import.meta.url));
const TIME_LIMIT = 420_000;
const PEERS = ['wasm2js', 'polywasm'];

function runTrial([executable, ...flags], name, engine, seconds) {
  const args = [...flags, TRIAL, name, engine, seconds];
  const { status, stdout, stderr } = spawnSync(executable, args, { encoding: 'utf8', timeout: TIME_LIMIT });
  if (status === 0) return JSON.parse(stdout.trim().split('\n').at(-1));
  if (!PEERS.includes(engine)) throw new Error(`${name} fails on ${engine}\n${stderr.slice(-2000)}`);
  return { best: 'fails', firstResult: 'fails' };
}

/**
 * Runs a workload on each of `{ engine: seconds }`, and gives the times of a step and of the first result by engine.
 * A peer's failure is a result; one of ours ends the run.
 */
export function race(name, engines, host = [process.execPath]) {
  const native = runTrial(host.slice(0, 1), name, 'native', engines.native ?? 0);
  const steps = {};
  const firstResults = {};
  for (const [engine, seconds] of Object.entries(engines)) {
    const { best, firstResult, digest } = engine === 'native' ? native : runTrial(host, name, engine, seconds);
    const isWrong = digest !== undefined && digest !== native.digest;
    if (isWrong && !PEERS.includes(engine)) throw new Error(`${name} gives a wrong output on ${engine}`);
    steps[engine] = isWrong ? 'wrong' : best;
    firstResults[engine] = isWrong ? 'wrong' : firstResult;
  }
  return { steps, firstResults };
}

/** The machine's speed drifts, so engines that are close take further turns. Gives each one's best step. */
export function withRematches(steps, name, engines, rounds) {
  const best = { ...steps };
  for (let round = 0; round < rounds; round++) {
    for (const [engine, time] of Object.entries(race(name, engines).steps)) best[engine] = Math.min(best[engine], time);
  }
  return best;
}

export const wantedWorkloads = (isWanted) => Object.keys(WORKLOADS).filter(isWanted);
