import { isatty } from "node:tty";

/** npm passes on a Ctrl-C that the terminal has already sent, so one keypress can arrive twice. */
const REPEAT_SIGNAL_MS = 1000;

type Step = () => Promise<unknown>;

/** Stops what has been started: the listeners drain together, then the rest is released, last first. */
export class Shutdown {
  private readonly steps = { drain: [] as Step[], release: [] as Step[] };

  /** What SIGHUP does where there is no terminal to have hung up. */
  onReload = () => {};

  add(phase: "drain" | "release", step: Step): void {
    this.steps[phase].push(step);
  }

  async run(): Promise<void> {
    const attempt = (step: Step) => step().catch((error: unknown) => console.error(error));
    await Promise.all(this.steps.drain.splice(0).map(attempt));
    for (const step of this.steps.release.splice(0).reverse()) await attempt(step);
  }

  /** At the first signal, waits for `settled` so that nothing is half started, and stops. A second Ctrl-C quits at once. */
  onSignal(settled: Promise<unknown>): void {
    let firstAtMs: number | undefined;
    const hasTerminal = [0, 1, 2].some(isatty);
    if (!hasTerminal) process.on("SIGHUP", () => this.onReload());
    for (const signal of ["SIGINT", "SIGTERM", ...(hasTerminal ? ["SIGHUP"] : [])]) {
      process.on(signal, async () => {
        if (firstAtMs !== undefined) {
          if (signal === "SIGINT" && Date.now() - firstAtMs > REPEAT_SIGNAL_MS) process.exit(130);
          return;
        }
        firstAtMs = Date.now();
        await settled;
        await this.run();
        process.exit(0);
      });
    }
  }
}
