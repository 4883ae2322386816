// What is left of the work that an instance may do. Compiled code keeps it in a global, which has this shape too.

import { trap } from './traps.ts';

export interface FuelTank {
  value: number;
}

export const OUT_OF_FUEL = 'out of fuel';

/** The name under which a module gives its tank to its loader, and under which code made later imports it. */
export const FUEL_NAME = 'fuel';

export function createTank(fuel: number | undefined): FuelTank | undefined {
  return fuel === undefined ? undefined : { value: fuel };
}

/** Takes one unit, if there is a limit. */
export function burnFuel(tank: FuelTank | undefined): void {
  if (tank === undefined) return;
  if (tank.value === 0) trap(OUT_OF_FUEL);
  tank.value--;
}

/** The imports with which code that was compiled during a run draws on that run's tank. */
export function fuelImports(tank: FuelTank | undefined): object {
  return { [FUEL_NAME]: { [FUEL_NAME]: tank } };
}
