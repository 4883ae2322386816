import { removeDeadCode } from './dead-code.ts';
import type { Pass } from './pass.ts';
import { simplify } from './simplify.ts';
import { simplifyFlow } from './simplify-flow.ts';

/** One round of the optimisations that suit any back end. */
export const OPTIMISATIONS: readonly Pass[] = [
  { name: 'simplify', run: simplify },
  { name: 'dead-code', run: removeDeadCode },
  { name: 'simplify-flow', run: simplifyFlow },
];
