const MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];
const TIME = String.raw`(?<time>\d\d:\d\d:\d\d)`;

/** The three forms of RFC 9110 §5.6.7. `Date.parse` would also take "0" and "3000" for dates. */
const FORMS = [
  String.raw`[a-z]{3}, (?<day>\d\d) (?<month>[a-z]{3}) (?<year>\d{4}) ${TIME} GMT`,
  String.raw`[a-z]{6,9}, (?<day>\d\d)-(?<month>[a-z]{3})-(?<year>\d\d) ${TIME} GMT`,
  String.raw`[a-z]{3} (?<month>[a-z]{3}) (?<day>[ \d]\d) ${TIME} (?<year>\d{4})`,
].map((form) => new RegExp(`^${form}$`, "i"));

/** Epoch milliseconds, or nothing if the text is no HTTP date. `nowMs` settles a two-digit year. */
export function parseHttpDate(text: string | undefined, nowMs: number): number | undefined {
  const parts = FORMS.map((form) => form.exec(text?.trim() ?? "")).find(Boolean)?.groups;
  if (!parts) return undefined;
  const { day = "", month = "", year = "", time } = parts;
  const latest = new Date(nowMs).getUTCFullYear() + 50;
  const fullYear = year.length === 4 ? year : latest - ((latest - Number(year)) % 100);
  const pad = (number: number) => String(number).padStart(2, "0");
  const date = `${fullYear}-${pad(MONTHS.indexOf(month.toLowerCase()) + 1)}-${pad(Number(day))}`;
  const ms = Date.parse(`${date}T${time}Z`);
  return Number.isNaN(ms) ? undefined : ms;
}

let latest = { second: 0, text: "" };

/** The real time as a `Date` field has it, written once a second. */
export function httpDateNow(): string {
  const second = Math.floor(Date.now() / 1000);
  if (second !== latest.second) latest = { second, text: new Date(second * 1000).toUTCString() };
  return latest.text;
}
