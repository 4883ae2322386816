/** A place in the source that a program was made from. As in source maps, lines count from 1 and columns from 0. */
export interface Origin {
  readonly source: string;
  readonly line: number;
  readonly column: number;
}
