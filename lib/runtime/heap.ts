import { setFlagsFromString } from 'node:v8';

/** With this many people the process is there for them, and its memory is worth more than a little of its time. */
const FEWEST_PEOPLE_OF_A_CAMP = 50;

/**
 * Where memory is plentiful, V8 lets garbage grow to three times what is live. For a camp this makes it collect as it
 * does on a small machine. It holds for the whole process, which is why a household's Node-RED is left alone.
 */
export function fitHeapTo(peopleCount: number): void {
  if (peopleCount === FEWEST_PEOPLE_OF_A_CAMP) setFlagsFromString('--heap-growing-percent=50');
}
