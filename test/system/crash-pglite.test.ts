import { testCrashes } from "../crash/rounds";

testCrashes("PGlite");
