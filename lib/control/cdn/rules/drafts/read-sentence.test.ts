import fc from "fast-check";
import { expect, test } from "vitest";
import { describeActions, describeConditions } from "@/lib/protocol/routing/describe";
import { draftRoute } from "@/lib/protocol/routing/draft";
import { damaged, runs } from "@/test/support/fuzz";
import { draftSchema } from "./draft-schema";
import { readSentence } from "./read-sentence";

function reading(sentence, current = undefined) {
  const draft = readSentence(sentence, current);
  const route = draft && draftRoute(draft);
  return route && [route.src, ...describeConditions(route), ...describeActions(route)].join(" | ");
}

test.each([
  ["redirect /blog/* to /news/* permanently", "/blog/:path* | redirect 308 to /news/:path*"],
  [
    "Please permanently redirect /old to https://example.test/new.",
    "/old | redirect 308 to https://example.test/new",
  ],
  ["Redirect /Old to /New with a 301", "/Old | redirect 301 to /New"],
  ["move /u/:id to /users/:id", "/u/:id | redirect 307 to /users/:id"],
  [
    "redirect /*/docs/*.html to /docs/*/*",
    "/:path/docs/:path2(.*).html | redirect 307 to /docs/:path/:path2",
  ],
  ["Rewrite /api/* to https://api.test/*", "/api/:path* | rewrite to https://api.test/:path*"],
  [
    "serve /shop from /store when cookie beta is 1 and the x-plan header contains pro",
    "/shop | cookie beta equals 1 | header x-plan contains pro | rewrite to /store",
  ],
  [
    "block /admin/* unless cookie staff exists",
    "/admin/:path* | cookie staff is missing | answer with 403",
  ],
  [
    "return 410 for /retired if host is old.test",
    "/retired | host equals old.test | answer with 410",
  ],
  [
    'set header Cache-Control to "public, max-age=60" on /assets/*',
    "/assets/:path* | set response header Cache-Control: public, max-age=60",
  ],
  ["add X-Frame-Options: DENY to all pages", "/:path* | set response header X-Frame-Options: DENY"],
  [
    "remove the cookie request header from /static/*",
    "/static/:path* | delete request header cookie",
  ],
  ["strip query parameter utm_source", "/:path* | delete query parameter utm_source"],
  ["cache /feed for 2 hours", "/feed | set response header CDN-Cache-Control: max-age=7200"],
])("%s", (sentence, expected) => {
  expect(reading(sentence)).toBe(expected);
});

test.each([
  "make the site faster",
  "redirect /a",
  "redirect /a to /b/*",
  "do not redirect /a to /b",
  "redirect /a to /b and /c to /d",
  "redirect /a to /b on weekends",
  "redirect /a to /b if the user is in France",
  "block /a unless cookie a exists and cookie b exists",
])("%s is not understood, rather than half understood", (sentence) => {
  expect(reading(sentence)).toBeUndefined();
});

test("a sentence can change a rule that exists", () => {
  const current = readSentence("redirect /a to /b");
  expect(reading("make it permanent", current)).toBe("/a | redirect 308 to /b");
  expect(reading("change the destination to /c", current)).toBe("/a | redirect 307 to /c");
  expect(reading("add CORS headers", current)).toBe(
    "/a | redirect 307 to /b | set response header Access-Control-Allow-Origin: *",
  );
});

test("a damaged sentence is not understood, or gives a whole draft on one line", () => {
  const pieces = [
    " ",
    "*",
    "/*",
    '"',
    "'",
    "\n",
    "(",
    "$&",
    "İ",
    "ſ",
    " when ",
    " and ",
    " to ",
    "0",
  ];
  const sentence = fc.oneof(
    ...[
      "permanently redirect /blog/* to /news/* when cookie beta is 1",
      "proxy /api/* to https://api.example.test/* unless header x-a exists or host is b",
      'set response header X-Note to "a b" on /docs/*',
      "cache /assets/* for 12 hours",
      "return 410 for /old if query q contains a",
    ].map((valid) => damaged(valid, pieces)),
  );
  let understood = 0;
  const property = fc.property(sentence, (text) => {
    const draft = readSentence(text);
    if (!draft) return;
    understood++;
    expect(draftSchema.safeParse(draft).error).toBeUndefined();
    expect(JSON.stringify(draftRoute(draft))).not.toMatch(/undefined|NaN|\\n/);
  });
  fc.assert(property, runs(500));
  expect(understood).toBeGreaterThan(20);
});
