export interface QueueSize {
  /** Jobs that run at a time, over all projects. */
  shared: number;
  /** Jobs that a project may run even while others hold all of those, as long as `most` is not passed. */
  own?: number;
  most?: number;
  /** Jobs that may wait, for each project. */
  waiting?: number;
}

interface Line {
  running: number;
  waiting: (() => void)[];
}

/** Runs a few jobs at a time. Projects take turns, so that one with slow or many jobs delays only itself. */
export class WorkQueue {
  private running = 0;
  /** In the order of their turns. */
  private readonly lines = new Map<string, Line>();

  constructor(private readonly size: QueueSize) {}

  /** Callers ask before they `run`, since each has its own way to do without. */
  isFull(project = ""): boolean {
    return (this.lines.get(project)?.waiting.length ?? 0) >= (this.size.waiting ?? Infinity);
  }

  async run<Result>(job: () => Promise<Result>, project = ""): Promise<Result> {
    const line = this.lines.get(project) ?? { running: 0, waiting: [] };
    this.lines.set(project, line);
    if (this.hasRoom(line)) this.count(line, 1);
    else await new Promise<void>((resolve) => line.waiting.push(resolve));
    try {
      return await job();
    } finally {
      this.count(line, -1);
      this.lines.delete(project);
      if (line.running + line.waiting.length > 0) this.lines.set(project, line);
      this.admit();
    }
  }

  private hasRoom(line: Line): boolean {
    const { shared, own = 0, most = shared } = this.size;
    return this.running < shared || (line.running < own && this.running < most);
  }

  private count(line: Line, change: number): void {
    line.running += change;
    this.running += change;
  }

  /** A free place goes to the project that runs the fewest jobs. */
  private admit(): void {
    for (;;) {
      let next: Line | undefined;
      for (const line of this.lines.values())
        if (line.waiting.length > 0 && line.running < (next?.running ?? Infinity)) next = line;
      if (!next || !this.hasRoom(next)) return;
      this.count(next, 1);
      next.waiting.shift()?.();
    }
  }
}
