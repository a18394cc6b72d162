/** `npm run bench:cluster [-- edges [purges]]` */
import { runBenchmark } from "./run.mjs";

await runBenchmark("cluster");
