/** Sorts a URL's parameters into families, by why a visitor's value may differ from the last one's. */
import { HIDDEN, type LoggedRequest } from "@/lib/protocol/traffic/logged-request";

const MAX_PARAMETERS = 20;
const DAY_MS = 86_400_000;

const TRACKER = /^(utm_\w+|[gd]clid|fbclid|msclkid|ttclid|twclid|[gw]braid|mc_[ce]id|_ga|_gl)$/i;
const SESSION = /^(sid|(j|php|asp|user)?[-_]?sess(ion)?[-_]?(id|key|token)?)$/i;
const BUSTER = /^(_+|_dc|cb|(cache[-_]?)?bust(er)?|no[-_]?cache|rand(om)?|rnd)$/i;
const CLOCK_NAME = /^_*(t|ts|time|timestamp|now|v|r)$/i;
/** Next.js's router needs it. */
const NEEDED = "_rsc";

/** Families that never choose a page's content. Any other parameter is a family by itself. */
const NEEDLESS = ["tracking", "session", "changing", "bare"] as const;
export type Needless = (typeof NEEDLESS)[number];

export interface QueryParameter {
  name: string;
  value: string;
  /** Absent for one that no advice may blame, such as a signature. */
  family: Needless | `=${string}` | undefined;
}

/** The moment that a value names, if it is seconds or milliseconds since 1970, or an ISO time. */
function momentMs(value: string): number | undefined {
  if (/^[12]\d{9}(\.\d+)?$/.test(value)) return 1000 * Number(value);
  if (/^[12]\d{12,18}(\.\d+)?$/.test(value)) return Number(value.slice(0, 13));
  return /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d/.test(value)
    ? Date.parse(value.replace(" ", "+"))
    : undefined;
}

const isRandomFraction = (value: string) => /^0\.\d{8,}$/.test(value);

function familyOf(name: string, value: string, atMs: number): QueryParameter["family"] {
  if (TRACKER.test(name)) return "tracking";
  if (SESSION.test(name)) return "session";
  if (name === NEEDED || value === HIDDEN) return undefined;
  if (value === "" && (momentMs(name) || isRandomFraction(name))) return "bare";
  const moment = momentMs(value);
  const isClock = moment && (CLOCK_NAME.test(name) || Math.abs(moment - atMs) < DAY_MS);
  return isClock || BUSTER.test(name) || isRandomFraction(value) ? "changing" : `=${name}`;
}

/** Those of the query, and a Java server's `;jsessionid=` in the path. */
export function parametersOf({ target, atMs }: LoggedRequest): QueryParameter[] {
  const [path = "", query = ""] = target.split(/\?(.*)/);
  const inPath = /;(jsessionid=[^;]*)/i.exec(path)?.[1] ?? "";
  return [...new URLSearchParams(`${inPath}&${query}`)]
    .slice(0, MAX_PARAMETERS)
    .map(([name, value]) => ({ name, value, family: familyOf(name, value, atMs) }));
}

export function isNeedless(family: string | undefined): family is Needless {
  return NEEDLESS.some((one) => one === family);
}
