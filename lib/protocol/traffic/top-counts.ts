/**
 * Counts the most frequent of any number of keys in bounded memory (Misra-Gries). When it is full, every key's
 * weight falls by the median's, and those with none left are forgotten. So a key with more than `2 / capacity`
 * of the total is always kept, however many others come and go, and what it counts is never too high.
 */
export class TopCounts<Value> {
  private readonly entries = new Map<string, { weight: number; value: Value }>();

  constructor(
    private readonly capacity: number,
    private readonly create: () => Value,
  ) {}

  /** Notes `times` more of a key, and returns its value for the caller to add to. */
  add(key: string, times: number): Value {
    let entry = this.entries.get(key);
    if (!entry) {
      if (this.entries.size >= this.capacity) this.forgetRarest();
      entry = { weight: 0, value: this.create() };
      this.entries.set(key, entry);
    }
    entry.weight += times;
    return entry.value;
  }

  /** The keys with the largest values by `sizeOf`, largest first. */
  top(most: number, sizeOf: (value: Value) => number): [string, Value][] {
    return [...this.entries]
      .map(([key, { value }]): [string, Value] => [key, value])
      .sort(([, one], [, other]) => sizeOf(other) - sizeOf(one))
      .slice(0, most);
  }

  private forgetRarest(): void {
    const weights = Float64Array.from(this.entries.values(), ({ weight }) => weight).sort();
    const median = weights[weights.length >> 1] ?? 0;
    for (const [key, entry] of this.entries) {
      entry.weight -= median;
      if (entry.weight <= 0) this.entries.delete(key);
    }
  }
}
