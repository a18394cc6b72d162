/** `npm run soak -- [part] [rounds]` mistreats the built product on loopback, and fails if it leaks or passes a bound. */
import { leaks } from "./leaks";
import { memoryBound } from "./memory";
import { startUnrulyOrigin } from "./origin";
import { purgeBurst } from "./purge-burst";
import { shares } from "./shares";

const words = process.argv.slice(2);
const rounds = Math.min(Math.max(Number(words.find(Number)) || 5, 3), 100);
const PARTS = {
  leaks: (origin) => leaks(origin, rounds),
  memory: memoryBound,
  shares,
  purges: purgeBurst,
};
const named = words.filter((word) => !Number(word));
const unknown = named.find((name) => !(name in PARTS));
if (unknown) throw new Error(`There is no part ${unknown}. Name ${Object.keys(PARTS).join(", ")}.`);

const faults = [];
for (const name of named.length > 0 ? named : Object.keys(PARTS))
  faults.push(...(await PARTS[name](await startUnrulyOrigin())));
console.log(`\n${faults.join("\n") || "No leak, and every bound held."}`);
// The abandoned sockets would keep this process alive.
process.exit(faults.length > 0 ? 1 : 0);
