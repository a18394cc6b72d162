import type { Services } from "./context";

// The host and Next.js are bundled apart, so a module's own variable would not be shared.
const holder = globalThis as { selvedgeServices?: Services };

export function provideServices(provided: Services): void {
  holder.selvedgeServices = provided;
}

/** Call this while handling a request, not on import, so that the build needs no database. */
export function services(): Services {
  if (!holder.selvedgeServices)
    throw new Error("Run the dashboard with `selvedge start`, not `next start`.");
  return holder.selvedgeServices;
}
