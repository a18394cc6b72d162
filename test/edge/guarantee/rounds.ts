/**
 * What a round of the model does. Each has only a few kinds of request and of trouble, so that they
 * meet often: a race needs the same URL several times over.
 */
import fc from "fast-check";
import { FOREIGN_TAG, RANGES } from "./bodies";
import { PROJECTS, RULE_SETS, SHARED_KEY, TAG_HEADERS } from "./sites";

const oneOf = fc.constantFrom;
const weighted = (...pairs) =>
  fc.oneof(...pairs.map(([weight, arbitrary]) => ({ weight, arbitrary })));
const step = (name, fields = {}) => fc.record({ do: fc.constant(name), ...fields });
const index = fc.noBias(fc.nat(59));

/** What sets a request apart from a plain GET. */
const manner = weighted(
  [8, fc.constant({})],
  [
    9,
    oneOf(
      { headers: { "x-lang": "de" } },
      { headers: { "x-lang": "fr", "Accept-Encoding": "gzip" } },
      { headers: { "Accept-Encoding": "br" } },
      { headers: { Cookie: "beta=1" } },
      { headers: { Range: RANGES.early } },
      { headers: { Pragma: "no-cache", "Cache-Control": "no-cache" } },
      { headers: { "Cache-Control": "max-stale" } },
      { headers: { "x-selvedge-region": "fra1" } },
      { headers: { "x-selvedge-region": "fra1", "x-lang": "de" } },
      { headers: { Authorization: "Bearer own" } },
      { tracker: "mail" },
      { hasValidator: true },
      { offersUpgrade: true },
      { method: "HEAD" },
      { method: "POST" },
      { isPreview: true },
      { isPreview: true, hostIndex: 1 },
      { hostIndex: 1 },
    ),
  ],
);

const page = fc.record({
  project: oneOf("shop", "shop", "shop", "blog", "blog", "api", "docs"),
  path: oneOf(
    ...["/page", "/page", "/page", "/lenient", "/lenient", "/varied", "/varied"],
    ...["/untagged", "/large", "/mine", "/members", "/sign-in", "/picture"],
  ),
  warm: oneOf(true, true, false),
});

const purge = step("purge", {
  page: index,
  environment: oneOf(null, null, null, "production", "preview"),
  /** `own` is a tag of that page, or its source if it is an image. The second list is of purges by its URL. */
  what: weighted(
    [3, oneOf("own", "own", "own", "own", "a", "b", "*", "all", FOREIGN_TAG)],
    [2, oneOf("path", "tracked", "url", "source", "prefix", "host")],
  ),
  deadlineSeconds: oneOf(0, 0, 0, null, null, 10, 40),
});

const publish = step("publish", {
  project: oneOf(...Object.keys(PROJECTS), "shop"),
  changes: fc.oneof(
    fc.record({ live: oneOf(1, 2, 3) }),
    fc.record({ cacheKey: oneOf(undefined, SHARED_KEY) }),
    fc.record({ tagHeaders: oneOf(undefined, TAG_HEADERS) }),
    fc.record({ rules: oneOf(...Object.keys(RULE_SETS)) }),
    fc.record({ shieldRegion: oneOf(undefined, "iad1", "fra1") }),
    fc.record({ pool: oneOf("origin first", "twin first") }),
  ),
});

const request = fc.record({ page: index, manner: index });
const requests = fc.array(request, { minLength: 1, maxLength: 4, size: "max" });
const failure = oneOf("cut", "private", 429, 429, 503);
const fate = weighted([2, oneOf("ok", "ok", "half")], [1, failure]);
const how = oneOf("politely", "abruptly", "reset");
/** Every visitor asks for one page, each in the next manner if it is `mixed`. */
const rush = step("rush", { request, mixed: oneOf(false, false, true) });

const damage = step("damage", {
  file: index,
  how: oneOf("flip", "flip", "flip", "cut", "remove"),
  /** How far from the end of the file, where the round's own copies are. */
  back: oneOf(3, 30, 300, 3000, 300_000),
});
const restart = step("restart", {
  isKilled: fc.boolean(),
  meanwhile: fc.array(weighted([3, purge], [1, publish], [2, damage]), { maxLength: 2 }),
});
const crowd = step("crowd");

const anyStep = weighted(
  [6, step("ask", { visitor: index, requests })],
  [3, rush],
  [8, step("answer", { which: index, fate })],
  [1, step("answer all", { fate })],
  [3, purge],
  [2, step("advance", { seconds: oneOf(10, 35, 35) })],
  [1, step("leave", { visitor: index, how })],
  [1, step("pause", { visitor: index })],
  [1, step("resume", { visitor: index })],
  [1, weighted([5, publish], [1, step("snapshot")], [1, damage], [1, restart])],
);

const pipeline = (visitor, first) => ({
  do: "ask",
  visitor,
  requests: [0, 1, 2].map((at) => ({ page: first + at, manner: at })),
});
const answerAll = (fate) => step("answer all", { fate });

/** Something happens while requests are under way. Single steps would seldom line up so. */
const race = weighted(
  [4, fc.tuple(rush, weighted([5, purge], [1, publish]), answerAll(failure))],
  [1, fc.tuple(rush, answerAll(oneOf("half")), purge, rush, answerAll(oneOf("ok", "cut")))],
  [
    4,
    fc
      .tuple(index, index, how)
      .map(([visitor, first, how]) => [pipeline(visitor, first), { do: "leave", visitor, how }]),
  ],
  [
    1,
    fc
      .tuple(index, index, publish, answerAll(oneOf("ok")))
      .map(([visitor, first, ...rest]) => [pipeline(visitor, first), ...rest]),
  ],
);

/** The pages that a round asks for, in which manners, and what is published first. */
const anyCast = fc.record({
  pages: fc.array(page, { minLength: 1, maxLength: 3 }),
  manners: fc.array(manner, { minLength: 1, maxLength: 2 }),
  setUp: fc.array(publish, { maxLength: 2 }),
});

function cast(project, paths, headerSets, changes = { rules: "none" }) {
  return fc.record({
    pages: fc.tuple(
      ...paths.map((path) => fc.record({ project, path: oneOf(path), warm: fc.boolean() })),
    ),
    manners: oneOf(headerSets.map((headers) => ({ headers }))),
    setUp: oneOf(["shop", "blog"].map((project) => ({ project, changes }))),
  });
}

/** A feature shows only with the pages, requests and settings that belong together. */
const eitherProfile = oneOf("shop", "blog");
const [DE, FR, FAR] = [{ "x-lang": "de" }, { "x-lang": "fr" }, { "x-selvedge-region": "fra1" }];
const LANGUAGES = ["de, fr;q=0.5", "de, en;q=0.5", "fr, de;q=0.5", "fr, de"];
const featureCast = fc.oneof(
  cast(eitherProfile, ["/varied"], [DE, FR]),
  cast(
    oneOf("blog"),
    ["/translated"],
    LANGUAGES.map((list) => ({ "accept-language": list })),
  ),
  cast(eitherProfile, ["/page"], [{}, { Cookie: "beta=1" }], { rules: "beta" }),
  cast(eitherProfile, ["/varied"], [DE, { ...DE, ...FAR }, { ...FR, ...FAR }], {
    shieldRegion: "iad1",
  }),
  cast(oneOf("shop", "blog", "docs"), ["/large", "/page"], [{}, { Range: RANGES.early }]),
  cast(oneOf("shop"), ["/page", "/picture"], [{}], { rules: "sibling" }),
);

const plot = fc.record({
  protocols: fc.array(oneOf("plain", "plain", "tls", "h2"), { minLength: 2, maxLength: 4 }),
  /** Only the `warm` pages have copies when the steps begin, and those are this old. */
  ageSeconds: oneOf(0, 35),
  steps: fc
    .tuple(race, fc.array(weighted([5, anyStep], [1, race]), { maxLength: 20, size: "max" }))
    .map((steps) => steps.flat(2)),
  /** Once all requests have been answered, and before the last look at what is stored. */
  ending: weighted(
    [45, fc.constant([])],
    [4, fc.tuple(restart)],
    [1, fc.tuple(crowd, purge)],
    [2, fc.tuple(step("snapshot"), damage, damage, damage)],
  ),
});

/** Hosts under the shop's wildcard and under a nearer one, a name of its own there, and a domain that leads to a preview. */
const WILDCARD_MANNERS = [{ hostIndex: 2 }, { hostIndex: 2, subdomain: "b.c" }];
const hosts = fc
  .tuple(
    plot,
    oneOf("/page", "/page", "/picture"),
    oneOf({ hostIndex: 1 }, { hostIndex: 2, isPreview: true }),
  )
  .map(([rest, path, other]) => ({
    ...rest,
    pages: ["shop", "api"].map((project) => ({ project, path, warm: true })),
    manners: [...WILDCARD_MANNERS, other, { hostIndex: 2, hasValidator: path === "/page" }],
    setUp: [{ project: "shop", changes: { domains: 3 } }],
  }));

/** The shop's second name and its wildcard are added again, and removed once they have copies and memos. The edges may then start anew. */
const removal = fc.tuple(plot, oneOf([], [{ do: "snapshot" }])).map(([rest, restart]) => {
  const domains = (count) => ({ do: "publish", project: "shop", changes: { domains: count } });
  const pages = [{ project: "shop", path: "/page", warm: true }];
  const steps = [...rest.steps, domains(1), ...restart];
  return {
    ...rest,
    pages,
    manners: [{ hostIndex: 1 }, { hostIndex: 2 }],
    setUp: [domains(3)],
    steps,
  };
});

/** Copies leave memory and get memos on disk. The fast path is then asked for them, after a purge of some. */
const crowded = fc.tuple(eitherProfile, purge).map(([project, step]) => ({
  pages: ["/page", "/varied", "/untagged"].map((path) => ({ project, path, warm: true })),
  manners: [{}],
  setUp: [],
  protocols: ["plain"],
  ageSeconds: 0,
  steps: [],
  ending: [{ do: "crowd" }, step],
}));

const anyRound = fc
  .tuple(weighted([2, anyCast], [1, featureCast]), plot)
  .map(([chosen, rest]) => ({ ...chosen, ...rest }));

/** Links and clients that the key settings bring together, on pages that may be shared and pages that may not. */
const sharing = fc
  .tuple(plot, eitherProfile, oneOf("/negotiated", "/mine", "/sign-in", "/lenient", "/k7Qx92"))
  .map(([rest, project, other]) => ({
    ...rest,
    pages: ["/page", other].map((path) => ({ project, path, warm: path === "/page" })),
    manners: [
      { tracker: "mail", headers: { accept: "text/html", "Accept-Encoding": "gzip, br" } },
      { tracker: "ad", headers: { accept: "*/*" } },
    ],
    setUp: [{ project, changes: { cacheKey: SHARED_KEY } }],
  }));

/** Assets have copies and memos when the same origin, or another, is deployed. */
const redeploying = fc.tuple(plot, eitherProfile, oneOf(3, 3, 2)).map(([rest, project, live]) => {
  const deploy = (live) => ({ do: "publish", project, changes: { live } });
  const pages = ["/app.3f2a9c1b.js", "/dev.3f2a9c1b.js"].map((path) => ({
    project,
    path,
    warm: true,
  }));
  const steps = rest.steps.toSpliced(rest.steps.length % 4, 0, deploy(live));
  return { ...rest, pages, manners: [{}], setUp: [deploy(1)], steps };
});

/** Ranges and downloads of a body in slices, in one region or through a shield. */
const seeking = fc
  .tuple(
    plot,
    fc.shuffledSubarray([...Object.values(RANGES), undefined], { minLength: 2, maxLength: 2 }),
    oneOf(undefined, "iad1"),
    fc.boolean(),
  )
  .map(([rest, ranges, shieldRegion, warm]) => ({
    ...rest,
    protocols: rest.protocols.slice(0, 2),
    pages: [{ project: "blog", path: "/film", warm }],
    manners: ranges.map((Range, at) => ({
      headers: { ...(Range && { Range }), ...(shieldRegion && at === 0 && FAR) },
    })),
    setUp: [{ project: "blog", changes: { shieldRegion } }],
  }));

/**
 * Two URLs share a copy, and the first is deleted. The second asks before it does, and so may have the old body
 * confirmed by a 304, or bring it from another tier, in a fetch that the first then joins.
 */
const aliasing = fc
  .tuple(plot, eitherProfile, oneOf(undefined, "iad1"), oneOf(0, 1), oneOf(0, 35), fc.boolean())
  .map(([rest, project, shieldRegion, manner, ageSeconds, isJoined]) => {
    const ask = (page) => ({ do: "ask", visitor: page, requests: [{ page, manner }] });
    const answer = { do: "answer all", fate: "ok" };
    const steps = [
      { do: "ask", visitor: 0, requests: [{ page: 0, manner: 0 }] },
      answer,
      { do: "advance", seconds: ageSeconds },
      { do: "purge", page: 0, environment: null, what: "path", deadlineSeconds: 0 },
      ask(1),
      ...(isJoined ? [] : [answer, answer]),
      ask(0),
    ];
    return {
      ...rest,
      pages: ["/alias", "/page"].map((path) => ({ project, path, warm: false })),
      manners: [{}, { headers: FAR }],
      setUp: [{ rules: "alias" }, { shieldRegion }].map((changes) => ({ project, changes })),
      steps,
    };
  });

/** The origin fails when copies have expired, and one of them may be deleted before it does or as it does. */
const outage = fc
  .tuple(plot, eitherProfile, oneOf("/strict", "/greeting"), oneOf("cut", 503), oneOf(0, 1, 2))
  .map(([rest, project, other, fate, purgeAt]) => {
    const asks = [0, 1].map((page) => ({ do: "rush", request: { page, manner: 0 }, mixed: true }));
    // A failure on a kept connection is tried once more, and one that is not covered by each who waited.
    const fail = Array(3).fill({ do: "answer all", fate });
    const deletion = { do: "purge", page: 0, environment: null, what: "own", deadlineSeconds: 0 };
    const steps = [...asks, ...fail];
    return {
      ...rest,
      pages: ["/brief", other].map((path) => ({ project, path, warm: true })),
      manners: ["gzip", "br"].map((encoding) => ({ headers: { "Accept-Encoding": encoding } })),
      setUp: [],
      ageSeconds: 35,
      steps: purgeAt === 2 ? steps : steps.toSpliced(2 * purgeAt, 0, deletion),
    };
  });

/** A project that may have copies and memos is protected, and later its passes are withdrawn. Some visitors have a good one. */
const locking = fc
  .tuple(plot, oneOf("shop", "blog", "docs"), oneOf("/page", "/picture", "/large"), index)
  .map(([rest, project, other, at]) => {
    const lock = (lock) => ({ do: "publish", project, changes: { lock } });
    const paths = project === "docs" ? ["/page"] : ["/page", other];
    const steps = rest.steps.toSpliced(at % 3, 0, lock("1")).toSpliced(at, 0, lock("2"));
    return {
      ...rest,
      pages: paths.map((path) => ({ project, path, warm: true })),
      manners: [{ pass: "2" }, {}, { pass: at % 2 ? "secret" : "1" }],
      setUp: at % 4 === 0 ? [lock("1")] : [],
      steps,
    };
  });

/** The origin hangs or fails when only the shield's region has a copy, for a GET. That may be deleted at any step. */
const hanging = fc
  .tuple(plot, eitherProfile, oneOf(0, undefined), fc.nat(9))
  .map(([rest, project, staleWaitMs, purgeAt]) => {
    const ask = (manner) => ({ do: "ask", visitor: manner, requests: [{ page: 0, manner }] });
    const answer = (fate) => Array(2).fill({ do: "answer all", fate });
    const deletion = { do: "purge", page: 0, environment: null, what: "own", deadlineSeconds: 0 };
    const outage = [
      ask(0),
      ask(1),
      ask(2),
      ...(staleWaitMs === 0 ? [ask(0), ask(1), ask(2)] : []),
      ...answer(503),
    ];
    return {
      ...rest,
      protocols: ["plain", "plain", "plain"],
      pages: [{ project, path: "/brief", warm: false }],
      manners: [{}, { headers: FAR }, { method: "HEAD" }],
      setUp: [{ project, changes: { shieldRegion: "iad1" } }],
      staleWaitMs,
      steps: [
        ask(0),
        ...answer("ok"),
        ...answer("ok"),
        { do: "advance", seconds: 35 },
        ...outage.toSpliced(purgeAt, 0, deletion),
      ],
    };
  });

/** A shield is asked when it has newer settings than the asker. They are then changed back, and a foreign tag is deleted. */
const outrun = fc
  .tuple(eitherProfile, oneOf({}, { cacheKey: SHARED_KEY }))
  .map(([project, alsoChanged]) => {
    const first = { shieldRegion: "iad1", tagHeaders: TAG_HEADERS, cacheKey: undefined };
    return {
      pages: ["/lenient", "/varied", "/untagged"].map((path) => ({ project, path, warm: false })),
      manners: [{ headers: FAR }, { hasValidator: true }],
      setUp: [{ project, changes: first }],
      protocols: ["plain", "tls", "h2"],
      ageSeconds: 0,
      steps: [],
      ending: [
        { do: "run ahead", project, changes: { tagHeaders: undefined, ...alsoChanged } },
        { do: "publish", project, changes: first },
        { do: "purge", page: 0, environment: null, what: FOREIGN_TAG, deadlineSeconds: 0 },
      ],
    };
  });

/** An origin of a pool fails before its head or in its body. The page may be deleted at any step, and so have a new version at the other. */
const failingOver = fc
  .tuple(
    plot,
    eitherProfile,
    oneOf("/large", "/large", "/page"),
    oneOf(["half", "cut"], ["half", "cut"], [503], ["cut", "cut"]),
    fc.nat(6),
  )
  .map(([rest, project, path, fates, purgeAt]) => {
    const ask = { do: "rush", request: { page: 0, manner: 0 } };
    const deletion = { do: "purge", page: 0, environment: null, what: "own", deadlineSeconds: 0 };
    const failure = [ask, ...fates.map((fate) => ({ do: "answer all", fate }))];
    return {
      ...rest,
      pages: [{ project, path, warm: false }],
      manners: [{}],
      setUp: [{ project, changes: { pool: "origin first" } }],
      steps: purgeAt > 3 ? failure : [...failure.toSpliced(purgeAt, 0, deletion), ask],
    };
  });

export const round = fc.noBias(
  weighted(
    [24, anyRound],
    [1, removal],
    [2, locking],
    [2, hosts],
    [2, crowded],
    [2, outage],
    [2, hanging],
    [1, outrun],
    [2, sharing],
    [1, redeploying],
    [3, aliasing],
    [2, seeking],
    [3, failingOver],
  ),
);
