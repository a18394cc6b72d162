/** Keeps the items with the highest rates, in memory that does not grow with how many it is shown. */
export class Busiest<Item> {
  private kept: { item: Item; perSecond: number }[] = [];
  private floor = -1;

  constructor(private readonly most: number) {}

  offer(item: Item, perSecond: number): void {
    if (perSecond <= this.floor) return;
    if (this.kept.push({ item, perSecond }) < 2 * this.most) return;
    this.kept = this.list();
    this.floor = this.kept.at(-1)?.perSecond ?? -1;
  }

  list(): { item: Item; perSecond: number }[] {
    return this.kept.sort((a, b) => b.perSecond - a.perSecond).slice(0, this.most);
  }
}
