/** Runs tasks one after another. A task that fails does not stop those behind it. */
export class Sequence {
  private last: Promise<unknown> = Promise.resolve();
  private unfinished = 0;

  get length(): number {
    return this.unfinished;
  }

  run<Result>(task: () => Result | Promise<Result>): Promise<Result> {
    this.unfinished++;
    const result = this.last.then(task).finally(() => this.unfinished--);
    this.last = result.catch(() => undefined);
    return result;
  }

  async drained(): Promise<void> {
    await this.last;
  }
}
