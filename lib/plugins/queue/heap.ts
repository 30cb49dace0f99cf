/** What a `Heap` holds. An item is in one heap at most. */
export interface HeapItem {
  /** The item's place in the order of arrival. Lower is older. */
  ticket: number;
  /** Where the heap keeps the item, or -1. */
  heapIndex: number;
}

/** A binary heap with the oldest item first, from which any item can be removed. */
export class Heap<Item extends HeapItem> {
  readonly items: Item[] = [];

  get first(): Item | undefined {
    return this.items[0];
  }

  /** Adds the item, or moves it if its ticket has changed. */
  put(item: Item): void {
    if (item.heapIndex < 0) item.heapIndex = this.items.push(item) - 1;
    this.moveIntoOrder(item);
  }

  /** Does nothing if the item is not in the heap. */
  remove(item: Item): void {
    if (item.heapIndex < 0) return;
    const last = this.items.pop();
    if (last && last !== item) {
      this.place(last, item.heapIndex);
      this.moveIntoOrder(last);
    }
    item.heapIndex = -1;
  }

  private moveIntoOrder(item: Item): void {
    const { items } = this;
    for (;;) {
      const index = item.heapIndex;
      const parent = index > 0 ? items[(index - 1) >> 1] : undefined;
      const left = items[2 * index + 1];
      const right = items[2 * index + 2];
      const child = left && right && right.ticket < left.ticket ? right : left;
      if (parent && parent.ticket > item.ticket) this.swap(item, parent);
      else if (child && child.ticket < item.ticket) this.swap(item, child);
      else return;
    }
  }

  private swap(one: Item, other: Item): void {
    const index = one.heapIndex;
    this.place(one, other.heapIndex);
    this.place(other, index);
  }

  private place(item: Item, index: number): void {
    this.items[index] = item;
    item.heapIndex = index;
  }
}
