// Shrinks a failing program by simplifying the decisions that generated it.

import { Choices, emptyTrace, type Trace } from './choices.ts';

export interface Reduction<Program> {
  readonly program: Program;
  /** How many smaller programs were run. */
  readonly runs: number;
}

/** Indices of parts, from the root down. */
type Path = readonly number[];

function partAt(trace: Trace, path: Path): Trace | undefined {
  return path.reduce<Trace | undefined>((part, index) => part?.parts[index], trace);
}

function replaceAt(trace: Trace, [index, ...rest]: Path, replacement: Trace): Trace {
  if (index === undefined) return replacement;
  return { ...trace, parts: trace.parts.map((part, i) => (i === index ? replaceAt(part, rest, replacement) : part)) };
}

/** Falls with each simplification, even one that leaves the program as long as it was. */
function weightOf({ isList, draws, parts }: Trace): number {
  const own = draws.reduce((sum, draw) => sum + Math.log2(1 + draw), isList ? parts.length : 0);
  return parts.reduce((sum, part) => sum + weightOf(part), own);
}

/** The parts below `trace` with a given label, nearest first. */
function descendantsLabelled(trace: Trace, label: string): Trace[] {
  const queue = [...trace.parts];
  for (const part of queue) queue.push(...part.parts);
  return queue.filter((part) => part.label === label);
}

/** Smaller things to put in the place of a part, boldest first. */
function* cutsOf(part: Trace): Generator<Trace> {
  const { label, isList, parts } = part;
  if (weightOf(part) === 0) return;
  yield emptyTrace(label, isList);
  for (let size = isList ? parts.length >> 1 : 0; size > 0; size >>= 1) {
    for (let start = 0; start < parts.length; start += size) {
      yield { ...part, parts: [...parts.slice(0, start), ...parts.slice(start + size)] };
    }
  }
}

function* hoistsOf(part: Trace): Generator<Trace> {
  yield* descendantsLabelled(part, part.label).filter((inner) => weightOf(inner) > 0);
}

function* lowerDrawsOf(part: Trace): Generator<Trace> {
  for (const [position, draw] of part.draws.entries()) {
    for (const lower of new Set([0, 1, 2, Math.floor(draw / 2)].filter((candidate) => candidate < draw))) {
      yield { ...part, draws: part.draws.map((old, i) => (i === position ? lower : old)) };
    }
  }
}

/** `stillFails` is asked at most `maxRuns` times, and never twice about one program. */
export function reduce<Program extends { readonly length: number }>(
  failing: Trace,
  generate: (choices: Choices) => Program,
  stillFails: (program: Program) => boolean,
  maxRuns: number,
): Reduction<Program> {
  let trace = failing;
  let program = generate(new Choices(failing));
  const verdicts = new Map([[String(program), true]]);
  const runs = (): number => verdicts.size - 1;

  function tryToAdopt(candidate: Trace): boolean {
    const choices = new Choices(candidate);
    const next = generate(choices);
    const growth = next.length - program.length || weightOf(choices.trace) - weightOf(trace);
    if (growth >= 0) return false;
    const fails = verdicts.get(String(next)) ?? stillFails(next);
    verdicts.set(String(next), fails);
    if (fails) [trace, program] = [choices.trace, next];
    return fails;
  }

  function improveOnce(path: Path, simplify: (part: Trace) => Iterable<Trace>): boolean {
    const part = partAt(trace, path);
    for (const simpler of part ? simplify(part) : []) {
      if (runs() >= maxRuns) return false;
      if (tryToAdopt(replaceAt(trace, path, simpler))) return true;
    }
    return false;
  }

  /** Visits the parts from the top down, so that little time goes on what is about to be cut. */
  function sweep(simplify: (part: Trace) => Iterable<Trace>): void {
    const queue: Path[] = [[]];
    for (const path of queue) {
      while (improveOnce(path, simplify));
      queue.push(...(partAt(trace, path)?.parts ?? []).map((_, index) => [...path, index]));
    }
  }

  for (let before: Trace | undefined; before !== trace; ) {
    before = trace;
    for (const simplify of [cutsOf, hoistsOf, lowerDrawsOf]) sweep(simplify);
  }
  return { program, runs: runs() };
}
