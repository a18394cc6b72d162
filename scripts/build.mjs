import { build } from "./support/build.mjs";

await build();
