// Each host has its own class and wording for a stack overflow, so we let the host raise one.

export function overflowStack(): number {
  return overflowStack() + 1;
}

let hostOverflow: string | undefined;

export function isStackOverflow(error: unknown): boolean {
  if (hostOverflow === undefined) {
    try {
      overflowStack();
    } catch (provoked) {
      hostOverflow = String(provoked);
    }
  }
  return error instanceof Error && String(error) === hostOverflow;
}
