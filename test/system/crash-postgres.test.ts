import { testCrashes } from "../crash/rounds";

testCrashes("PostgreSQL");
