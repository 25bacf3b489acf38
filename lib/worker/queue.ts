/** Runs jobs one at a time, in the order given. A job that is cancelled while it waits leaves at once. */
export class Queue {
  private readonly waiting = new Set<() => void>();
  private isBusy = false;

  async run<Result>(job: () => Promise<Result>, signal?: AbortSignal): Promise<Result> {
    signal?.throwIfAborted();
    if (this.isBusy) await this.turn(signal);
    this.isBusy = true;
    try {
      signal?.throwIfAborted();
      return await job();
    } finally {
      const [next] = this.waiting;
      this.isBusy = this.waiting.delete(next);
      if (this.isBusy) next();
    }
  }

  private turn(signal?: AbortSignal): Promise<void> {
    return new Promise((resolve, reject) => {
      const start = (): void => {
        signal?.removeEventListener('abort', leave);
        resolve();
      };
      const leave = (): void => {
        this.waiting.delete(start);
        reject(signal?.reason as Error);
      };
      signal?.addEventListener('abort', leave, { once: true });
      this.waiting.add(start);
    });
  }
}
