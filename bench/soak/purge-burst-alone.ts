/** `node bench/run.mjs soak/purge-burst-alone.ts` runs this part of the soak by itself. */
import { purgeBurst } from "./purge-burst";

const failures = await purgeBurst();
console.log(failures.join("\n") || "The burst stayed within its bounds.");
process.exit(failures.length > 0 ? 1 : 0);
