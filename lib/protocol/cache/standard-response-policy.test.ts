import { expect, test } from "vitest";
import { parseHttpDate } from "../http/http-date";
import { storageDecision } from "./standard-response-policy";

const NOW = Date.UTC(2030, 0, 1);
const at = (seconds) => new Date(NOW + seconds * 1000).toUTCString();
const cc = (value, more = {}) => ({ "cache-control": value, ...more });
const cdn = (value) => cc("max-age=5", { "cdn-cache-control": value });

function decide(status, headers, delaySeconds = 0) {
  const times = { requestedAtMs: NOW - delaySeconds * 1000, receivedAtMs: NOW };
  const decision = storageDecision(
    { status, headers },
    { capacityBytes: 1000, isAuthorized: false, ...times },
  );
  if (!decision.store) return decision.reason;
  return `${decision.terms.initialAgeSeconds} of ${decision.terms.lifetime.ttlSeconds}`;
}

test.each([
  [200, cc("max-age=5, s-maxage=9", { expires: at(99) }), "0 of 9"],
  [500, cc("max-age=5"), "0 of 5"],
  [206, cc("max-age=5"), "status"],
  [599, cc("max-age=5, must-understand, no-store"), "status"],
  [200, cc("max-age=5, must-understand, no-store"), "0 of 5"],
  [200, cc('max-age=5, private="x"'), "private"],
  [200, cc("max-age=5, no-cache"), "no-cache"],
  [200, cc("max-age=5, no-cache", { etag: '"a"' }), "0 of 0"],
  [200, cc("max-age=0, stale-while-revalidate=5"), "0 of 0"],
  [200, cc("max-age=x", { expires: at(99) }), "no-lifetime"],
  [200, { etag: '"a"' }, "no-lifetime"],
  [200, { date: at(-10), expires: at(20) }, "10 of 30"],
  [200, { date: at(10), expires: at(20), age: "10" }, "too-old"],
  [200, cc("max-age=1", { date: at(-1) }), "0 of 1"],
  [200, { expires: "3000", "last-modified": at(-900) }, "0 of 0"],
  [404, { "last-modified": at(-900) }, "0 of 90"],
  [200, { "last-modified": at(-9_000_000) }, "0 of 86400"],
  [200, { "last-modified": at(900) }, "no-lifetime"],
  [302, { "last-modified": at(-900) }, "no-lifetime"],
  [302, cc("public", { "last-modified": at(-900) }), "0 of 90"],
  [200, cdn('max-age=1, x=(a "b,c");p=1, max-age=9;q'), "0 of 9"],
  [200, cdn("max-age=9, no-store=?0"), "0 of 9"],
  [200, cdn("private"), "private"],
  [200, cdn('max-age="9"'), "no-lifetime"],
  [200, cdn("max-age = 9"), "0 of 5"],
  [200, cdn("max-age=9,"), "0 of 5"],
  [200, cdn(""), "0 of 5"],
  [200, { "cdn-cache-control": "public", expires: at(99) }, "no-lifetime"],
  [200, cc("max-age=5", { vary: "a, *" }), "vary-star"],
  [200, cc("max-age=5", { "content-type": "text/event-stream" }), "event-stream"],
])("%i with %j: %s", (status, headers, expected) => {
  expect(decide(status, headers)).toBe(expected);
});

test("the time that a response took counts towards its age", () => {
  expect(decide(200, cc("max-age=60", { age: "10" }), 3)).toBe("13 of 60");
});

test.each([
  ["Sun, 06 Nov 1994 08:49:37 GMT", "1994-11-06T08:49:37Z"],
  ["Sunday, 06-Nov-94 08:49:37 GMT", "1994-11-06T08:49:37Z"],
  ["Thursday, 18-Aug-50 02:01:18 GMT", "2050-08-18T02:01:18Z"],
  ["Sun Nov  6 08:49:37 1994", "1994-11-06T08:49:37Z"],
  ["Sun, 06 Nov 1994 08:49:37 PST", undefined],
  ["Sun, 06 Nox 1994 08:49:37 GMT", undefined],
  ["0", undefined],
])("the date %s is %s", (text, expected) => {
  expect(parseHttpDate(text, NOW)).toBe(expected && Date.parse(expected));
});
