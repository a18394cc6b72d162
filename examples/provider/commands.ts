/** The product itself. */
import { type Bobbin, today } from "./bobbin";
import { type Call, Refusal, type Reply } from "./http";
import { COMMAND_CENTS } from "./plans";
import { installationOf, type Store } from "./state";

const USAGE = "Use SET key value, GET key, DEL key or KEYS.";
const MAX_COMMAND_LENGTH = 1000;

function refuse(message: string): never {
  throw new Refusal(400, "validation_error", message);
}

function apply(store: Store, verb: string, key: string, value: string): string | string[][] {
  if (verb === "KEYS") return store.entries;
  if (!key) return refuse(USAGE);
  if (verb === "GET") return store.entries.find(([name]) => name === key)?.[1] ?? "(nil)";
  const others = store.entries.filter(([name]) => name !== key);
  if (verb === "SET") {
    const { maxKeys, eviction } = store.metadata;
    if (others.length >= Number(maxKeys) && !(eviction && others.shift()))
      refuse("The store is full.");
    others.push([key, value]);
  } else if (verb !== "DEL") refuse(USAGE);
  store.entries = others;
  return "OK";
}

/** Runs a command and meters it. The answer is a line, or the rows of a table. */
export function runCommand(bobbin: Bobbin, store: Store, input: string, readOnly = false) {
  if (input.length > MAX_COMMAND_LENGTH) refuse(`Use at most ${MAX_COMMAND_LENGTH} characters.`);
  const [word = "", key = "", ...value] = input.trim().split(/\s+/);
  const verb = word.toUpperCase();
  if (readOnly && (verb === "SET" || verb === "DEL"))
    refuse(`${verb} writes, and this is read-only.`);
  if (store.planId === "prepaid" && store.creditCents < COMMAND_CENTS)
    refuse("The credit has run out.");
  const answer = apply(store, verb, key, value.join(" "));

  if (store.planId === "prepaid") store.creditCents -= COMMAND_CENTS;
  if (store.planId === "pro") store.unbilledCommands += 1;
  const day = today(bobbin);
  store.commandsByDay[day] = (store.commandsByDay[day] ?? 0) + 1;
  installationOf(bobbin.state, store.installationId).reported = "";
  return answer;
}

/** What an app calls: a command as the body, with `BOBBIN_TOKEN` as the bearer. */
export function serveCommand(bobbin: Bobbin, { headers, text }: Call): Reply {
  const store = bobbin.state.stores.find(
    ({ token }) => headers.authorization === `Bearer ${token}`,
  );
  if (!store) throw new Refusal(403, "forbidden", "Send BOBBIN_TOKEN as the bearer token.");
  return { status: 200, body: { result: runCommand(bobbin, store, text) } };
}
