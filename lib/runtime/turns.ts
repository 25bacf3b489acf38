const waiting = { prompt: [] as (() => void)[], background: [] as (() => void)[] };
let isScheduled = false;

function giveTurn(): void {
  (waiting.prompt.shift() ?? waiting.background.shift())?.();
  isScheduled = waiting.prompt.length + waiting.background.length > 0;
  if (isScheduled) setImmediate(giveTurn);
}

/**
 * Await this before a few milliseconds of work. One caller in the whole process goes on per turn of the event loop,
 * so the work of many people never adds up to a stall. History waits for fresh readings.
 */
export function takeTurn(priority: keyof typeof waiting = 'background'): Promise<void> {
  return new Promise((resolve) => {
    waiting[priority].push(resolve);
    if (!isScheduled) setImmediate(giveTurn);
    isScheduled = true;
  });
}
