/** One line of progress on a terminal; nothing when standard error is a file or a pipe. */
export class Progress {
  private shown = '';

  show(label: string, share?: number): void {
    if (!process.stderr.isTTY) return;
    const line = share === undefined ? label : `${label} ${Math.floor(share * 100)}%`;
    if (line !== this.shown) process.stderr.write(`\r\x1b[K${line}`);
    this.shown = line;
  }

  clear(): void {
    this.show('');
  }
}
