/** Request and reply over a link that may lose messages: the control plane's queries, and the edges' calls. */

/** The receiving side: a function for each kind of request. */
export type Handlers<
  Kinds extends Record<keyof Kinds, { request: unknown; reply: unknown }>,
  Context extends unknown[],
> = {
  [Kind in keyof Kinds]: (
    request: Kinds[Kind]["request"],
    ...context: Context
  ) => Kinds[Kind]["reply"] | Promise<Kinds[Kind]["reply"]>;
};

/** The sending side: gives each request an id, and matches the replies to them. */
export class PendingRequests<Reply extends { id: number }> {
  private readonly waiting = new Map<number, (reply?: Reply) => void>();
  /**
   * Ids start at random, because a process also hears replies that are meant for others: for the
   * other control planes of a cluster, or for the edge that it has replaced.
   */
  private lastId = Math.floor(Math.random() * 2 ** 48);

  get size(): number {
    return this.waiting.size;
  }

  nextId(): number {
    return ++this.lastId;
  }

  /** Returns the id to send a request with. `done` is called once: with the reply, or with nothing at the timeout. */
  add(timeoutMs: number, done: (reply?: Reply) => void): number {
    const id = this.nextId();
    const finish = (reply?: Reply) => {
      clearTimeout(timer);
      this.waiting.delete(id);
      done(reply);
    };
    const timer = setTimeout(finish, timeoutMs).unref();
    this.waiting.set(id, finish);
    return id;
  }

  /** A reply that is late, repeated or meant for another process is ignored. */
  receive(reply: Reply): void {
    this.waiting.get(reply.id)?.(reply);
  }
}
