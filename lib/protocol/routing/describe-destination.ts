import type { Destination } from "./resolution";

const REFUSALS = {
  "too-costly": "Fails with 502: the request is too long to match against these routes.",
  "unsafe-capture":
    "Fails with 400: a captured part of the request cannot be used in the destination.",
  "bad-destination": "Fails with 502: the destination is not a valid URL.",
};

/** What the edge would do, in a sentence. `originUrl` is the whole URL that it would fetch, where that is known. */
export function describeDestination(destination: Destination, originUrl?: string): string {
  switch (destination.kind) {
    case "redirect":
      return `Redirects with ${destination.status} to ${destination.location}`;
    case "status":
      return `Answers with ${destination.status}, without asking the origin`;
    case "proxy":
      return `Fetches ${originUrl ?? (destination.origin ?? "") + destination.target}${destination.status ? `, and answers with ${destination.status}` : ""}`;
    case "file":
      return `Serves the file at ${destination.path} with ${destination.status}`;
    case "image":
      return "Goes to the image optimiser";
    case "missing":
      return `Answers with 404, since there is no file at ${destination.path}`;
    case "refused":
      return REFUSALS[destination.cause];
  }
}
