import { detached, type Memo } from "./memo";

/** The variants of one request that are kept, by `Vary` or by a route's conditions. */
const MAX_VARIANTS = 4;
const MEMO_OVERHEAD_BYTES = 800;

/** Memos by request, capped in bytes. It keeps two generations, since an exact order of use would cost every hit. */
export class MemoTable {
  private young = new Map<string, Memo[]>();
  private old = new Map<string, Memo[]>();
  private youngBytes = 0;

  constructor(private readonly capacityBytes: number) {}

  get(key: string): Memo[] | undefined {
    const young = this.young.get(key);
    if (young) return young;
    const old = this.old.get(key);
    if (old) this.set(key, old);
    return old;
  }

  add(key: string, memo: Memo): void {
    const others = this.young.get(key)?.filter(({ read }) => read !== memo.read) ?? [];
    this.set(key, [memo, ...others].slice(0, MAX_VARIANTS));
  }

  private set(key: string, memos: Memo[]): void {
    const bytes = (list: Memo[] = []) =>
      list.reduce(
        (sum, { head, read }) =>
          sum + MEMO_OVERHEAD_BYTES + 2 * key.length + head.length + read.length,
        0,
      );
    if (this.youngBytes > this.capacityBytes / 2) {
      this.old = this.young;
      this.young = new Map();
      this.youngBytes = 0;
    }
    this.youngBytes += bytes(memos) - bytes(this.young.get(key));
    this.young.set(detached(key), memos);
  }
}
