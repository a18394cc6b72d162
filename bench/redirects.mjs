/** `npm run bench:redirects [-- rows]` */
import { runBenchmark } from "./run.mjs";

await runBenchmark("redirects");
