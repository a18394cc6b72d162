import fc from "fast-check";
import { expect, test } from "vitest";
import { describeActions, describeConditions } from "@/lib/protocol/routing/describe";
import { draftRoute } from "@/lib/protocol/routing/draft";
import { resolve } from "@/lib/protocol/routing/resolve";
import { listDeploymentRoutes, listRules } from "@/lib/protocol/routing/route-list";
import { damaged, runs } from "@/test/support/fuzz";
import { rulesOf } from "@/test/support/rules";
import { draftSchema } from "./draft-schema";
import { readSentence } from "./read-sentence";

function reading(sentence, current = undefined) {
  const { draft } = readSentence(sentence, current);
  const route = draft && draftRoute(draft);
  return route && [route.src, ...describeConditions(route), ...describeActions(route)].join(" | ");
}

const ALL = "/:path(.*)";
const READINGS = [
  ["redirect /blog/* to /news/* permanently", "/blog/:path(.*)? | redirect 308 to /news/:path"],
  [
    "Please permanently redirect /old to https://example.test/new.",
    "/old | redirect 308 to https://example.test/new",
  ],
  ["redirect /old to /new, permanently", "/old | redirect 308 to /new"],
  ['redirect "/old" to `/new`, with a 302', "/old | redirect 302 to /new"],
  ["redirect /old to /new,permanently", "/old | redirect 308 to /new"],
  ['block "/w_1,h_1/a:b"', "/w_1,h_1/a:b | answer with 403"],
  ["Redirect /Old to /New with a 301", "/Old | redirect 301 to /New"],
  ["move /u/:id to /users/:id", "/u/:id | redirect 307 to /users/:id"],
  ["move /u/:rest* to /users/:rest*", "/u/:rest* | redirect 307 to /users/:rest*"],
  [
    "redirect /*/docs/*.html to /docs/*/*",
    "/:path/docs/:path2(.*).html | redirect 307 to /docs/:path/:path2",
  ],
  [
    "redirect /product.php?id=5 to /five",
    "/product.php | query id equals 5 | redirect 307 to /five",
  ],
  ["Rewrite /api/* to https://api.test/*", "/api/:path(.*)? | rewrite to https://api.test/:path"],
  [
    "serve /shop from /store when cookie beta is 1 and the x-plan header contains pro",
    "/shop | cookie beta equals 1 | header x-plan contains pro | rewrite to /store",
  ],
  [
    "block /admin/* unless cookie staff exists",
    "/admin/:path(.*)? | cookie staff is missing | answer with 403",
  ],
  [
    "block /x when cookie session is not present",
    "/x | cookie session is missing | answer with 403",
  ],
  [
    "block /x unless cookie session isn't missing",
    "/x | cookie session is missing | answer with 403",
  ],
  ["block /x if there is no session cookie", "/x | cookie session is missing | answer with 403"],
  ["block /x if header x-a is not empty", "/x | header x-a does not equal | answer with 403"],
  [
    'block /x if header x-a is "present and  correct"',
    "/x | header x-a equals present and  correct | answer with 403",
  ],
  [
    "return 410 for /retired if host is old.test",
    "/retired | host equals old.test | answer with 410",
  ],
  [
    'set header Cache-Control to "public, max-age=60" on /assets/*',
    "/assets/:path(.*)? | set response header Cache-Control: public, max-age=60",
  ],
  [
    "set header X-Robots-Tag to noindex under /private",
    "/private/:path(.*)? | set response header X-Robots-Tag: noindex",
  ],
  ["add X-Frame-Options: DENY to all pages", `${ALL} | set response header X-Frame-Options: DENY`],
  ["add header Vary: Origin", `${ALL} | append response header Vary: Origin`],
  [
    "remove the cookie request header from /static/*",
    "/static/:path(.*)? | delete request header cookie",
  ],
  ["remove header Cookie", `${ALL} | delete request header Cookie`],
  ["remove header X-Debug from all requests", `${ALL} | delete request header X-Debug`],
  [
    "remove header X-Debug from responses under /a",
    "/a/:path(.*)? | delete response header X-Debug",
  ],
  ["strip query parameter utm_source", `${ALL} | delete query parameter utm_source`],
  ["cache /feed for 2 hours", "/feed | set response header CDN-Cache-Control: max-age=7200"],
];

test.each(READINGS)("%s", (sentence, expected) => {
  expect(reading(sentence)).toBe(expected);
});

test.each([
  [
    "block /admin*",
    { "/admin": 403, "/admin/users": 403, "/administrator": 403, "/admi": "/admi" },
  ],
  ["block /admin/*", { "/admin": 403, "/admin/": 403, "/admin/users/": 403, "/admins": "/admins" }],
  ["block everything under /private/", { "/private": 403, "/private/a/b/": 403, "/a": "/a" }],
  ["block everything", { "/": 403, "/a/": 403 }],
  ["block /*.env", { "/.env": 403, "/a/prod.env": 403, "/xenv": "/xenv" }],
  ["block /a/**/b", { "/a/b": 403, "/a/x/y/b": 403 }],
  ["block /wiki/C++_(book)*", { "/wiki/C++_(book)/2": 403, "/wiki/CC_book": "/wiki/CC_book" }],
  [
    "block /product.php?id=5",
    { "/product.php?a=1&id=5": 403, "/product.php?id=55": "/product.php?id=55" },
  ],
  ["block ^/p/\\d+$", { "/p/1": 403, "/p/a": "/p/a" }],
  ["redirect /blog/* to /news/*", { "/blog/a/b/": "/news/a/b/" }],
  ["redirect /old-* to /new-*x", { "/old-a": "/new-ax" }],
  ["redirect /find/* to /search?q=*", { "/find/a": "/search?q=a" }],
  ["proxy /api/* to https://api.test/api/*", { "/api/a/?b=1": "/api/a/?b=1" }],
  ["rewrite /app/* to /index.html", { "/app/a/b": "/index.html" }],
])("the edge does as it was told: %s", (sentence, outcomes) => {
  const { draft } = readSentence(sentence);
  const rules = listRules(
    rulesOf([{ ...draftRoute(draft), srcSyntax: draft.pathCondition.syntax }]),
  );
  const table = {
    rules,
    redirects: [],
    deploymentRedirects: [],
    routes: listDeploymentRoutes([]),
    variables: new Map(),
  };
  for (const [target, expected] of Object.entries(outcomes)) {
    const { destination: to } = resolve(
      { method: "GET", host: "a", hostname: "a", target, headers: {} },
      table,
    );
    expect(to.location ?? to.target ?? to.status, target).toBe(expected);
  }
});

test.each([
  ["make the site faster", ["make", "faster"]],
  ["redirect /a", []],
  ["do not redirect /a to /b", ["do not"]],
  ["redirect /a to /b and /c to /d", ["and /c to /d"]],
  ["redirect /a to /b on weekends", ["on weekends"]],
  ["redirect /a to /b if the user is in France", ["if the user is in France"]],
  ["block /a/* except /a/login", ["except /a/login"]],
  ["block /a unless cookie a exists and cookie b exists", ["and cookie b exists"]],
  ["block /a when cookie session is not valid", ["is not valid"]],
  ["block /a when no cookie", ["when no cookie"]],
  ["block /a,/b", [", /b"]],
  ["cache /a for 1.5 hours", ["1.5"]],
  ["remove every header", []],
  ["redirect /a to /b; permanently", ["/b;"]],
  ['set header X-A to "b', ["X-A", '"b']],
])("%s is refused, with the words that are in the way", (sentence, unread) => {
  expect(readSentence(sentence)).toEqual({ unread });
});

test.each([
  [
    "proxy /api/* to https://api.test",
    "https://api.test/* to pass on what * matched, or https://api.test/api/*",
  ],
  ["proxy /api/* to https://api.test/v1/", "Write https://api.test/v1/*"],
  ["proxy /api/* to $API", "Write $API/*"],
  ["proxy /api/:rest* to https://api.test", "Put what the path captures"],
  ["proxy ^/api/.*$ to https://api.test", "Put what the path captures"],
  ["block /admin.*", "Write /admin*"],
  ["block /a if header user-agent matches bot", "contains bot"],
  ["redirect everything to https://new.test", "Write https://new.test/*"],
  ["redirect /a to /b/*", "one * for each"],
  ["redirect /*/a/* to /b/*", "one * for each"],
  ["redirect /a* to /b/*", "a slash before the *"],
  ["permanently redirect /a to /b with a 302", "two kinds of redirect"],
  ["redirect /blog/[slug] to /news/[slug]", "Write :slug"],
  ["redirect /a#top to /b", "after #"],
  ["block /a?id=5*", "exact value"],
  ["block /a if header user-agent is *bot*", "contains"],
])("%s could mean two things, and gets the cure", (sentence, cure) => {
  expect(readSentence(sentence)).toEqual({ unclear: expect.stringContaining(cure) });
});

test("a sentence can change a rule that exists", () => {
  const current = readSentence("redirect /a to /b").draft;
  expect(reading("make it permanent", current)).toBe("/a | redirect 308 to /b");
  expect(reading("change the destination to /c", current)).toBe("/a | redirect 307 to /c");
  expect(reading("add CORS headers", current)).toBe(
    "/a | redirect 307 to /b | set response header Access-Control-Allow-Origin: *",
  );
});

/** A sentence that is understood, with one word added, or put in the place of another. */
const withWord = (word, replaced) =>
  fc
    .tuple(fc.constantFrom(...READINGS), fc.nat(), word, replaced)
    .map(([[sentence, before], at, added, count]) => {
      const words = sentence.split(" ");
      return {
        before,
        added,
        text: words.toSpliced(at % (words.length + 1), count, added).join(" "),
      };
    });

test("no word is dropped: a strange one is in the rule, or the sentence is refused", () => {
  const strange = fc.stringMatching(/^zq[a-z]{3}$/);
  const seen = { kept: 0, named: 0, unnamed: 0 };
  const property = fc.property(withWord(strange, fc.nat(1)), ({ text, added }) => {
    const { draft, unread } = readSentence(text);
    if (draft) expect(reading(text), text).toContain(added);
    seen[draft ? "kept" : unread?.join().includes(added) ? "named" : "unnamed"]++;
  });
  fc.assert(property, runs(1000));
  expect(seen.kept).toBeGreaterThan(30);
  // Beside a name or a value, it may as well be the other word that is one too many.
  expect(seen.named).toBeGreaterThan(seen.unnamed * 5);
});

test("no word that changes the meaning leaves the rule as it was", () => {
  const weighty = fc.constantFrom(
    ..."not no never except unless or under 404 /extra temporarily,".split(" "),
  );
  const property = fc.property(withWord(weighty, fc.constant(0)), ({ text, before, added }) => {
    fc.pre(!(added === "temporarily," && /redirect 30[27]/.test(before)));
    fc.pre(!(added === "under" && before.includes("*")));
    expect(reading(text), text).not.toBe(before);
  });
  fc.assert(property, runs(1000));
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
    const { draft } = readSentence(text);
    if (!draft) return;
    understood++;
    expect(draftSchema.safeParse(draft).error).toBeUndefined();
    expect(JSON.stringify(draftRoute(draft))).not.toMatch(/undefined|NaN|\\n/);
  });
  fc.assert(property, runs(500));
  expect(understood).toBeGreaterThan(20);
});
