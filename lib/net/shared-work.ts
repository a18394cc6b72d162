/** Single flight: work in progress, by key. Whoever asks for a key meanwhile gets the same result, and nothing is kept after it. */
export class SharedWork<Value> {
  private readonly running = new Map<string, Promise<Value>>();

  run(key: string, work: () => Promise<Value>): Promise<Value> {
    const result = this.running.get(key) ?? work().finally(() => this.running.delete(key));
    this.running.set(key, result);
    return result;
  }
}
