// Where two paths meet, two offsets stay related if they are the same distance apart on both. That is how the analysis
// finds the counters and pointers of a loop that move in step.

import { type Anchor, commonBase, type Fact } from './facts.ts';
import { constantOf, isWithin, S32 } from './range.ts';

/** Constants are all at known distances from zero. */
const ZERO_ID = Number.POSITIVE_INFINITY;

function anchorOf({ anchor, offset }: Fact): Anchor | undefined {
  const constant = constantOf(offset);
  return constant !== undefined && isWithin(offset, S32) ? { id: ZERO_ID, distance: Number(constant) } : anchor;
}

/**
 * New anchors for the facts that cover both `old` and `added`, position by position, and whether any relation that
 * held in `old` is gone. Every id is new, so none is carried round a loop to the instruction that made it.
 */
export function joinAnchors(
  old: readonly Fact[],
  added: readonly Fact[],
): { anchors: (Anchor | undefined)[]; lostAny: boolean } {
  const idOfGroup = new Map<string, number>();
  /** For each old anchor, what became of the first fact that had it. */
  const successors = new Map<number, number | undefined>();
  let lostAny = false;
  const anchors = old.map((fact, position) => {
    if (fact === added[position] && fact.anchor === undefined) return undefined;
    const before = anchorOf(fact);
    if (before === undefined) return undefined;
    const other = commonBase(fact, added[position]) && anchorOf(added[position]);
    const group = other && `${before.id} ${other.id} ${before.distance - other.distance}`;
    if (group !== undefined && !idOfGroup.has(group)) idOfGroup.set(group, -1 - position);
    const id = group === undefined ? undefined : idOfGroup.get(group);
    if (!successors.has(before.id)) successors.set(before.id, id);
    // A constant that changes is noticed by its range.
    if (before.id !== ZERO_ID) lostAny ||= id === undefined || successors.get(before.id) !== id;
    const staysConstant = before.id === ZERO_ID && other?.id === ZERO_ID && before.distance === other.distance;
    return id === undefined || staysConstant ? undefined : { id, distance: before.distance };
  });
  return { anchors, lostAny };
}
