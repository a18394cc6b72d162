import { setImmediate } from "node:timers/promises";
import { BYPASS, memberPass } from "@/test/support/protection";
import { connectVisitor } from "@/test/support/visitors";
import { etagOf, LABEL_HEADER, PAGES } from "./bodies";
import { findFault } from "./judge";
import { FETCH_HEADER } from "./origin";
import { owed, PREVIEW_DOMAIN, PROJECTS, pinnedHost, previewHost } from "./sites";

/** Enough turns of the event loop for bytes to go from a visitor to the origin, or back. No verdict rests on it. */
const TURNS = 8;

const pick = (list, index) => list[index % list.length];

/** The query keeps a round's copies apart from those of earlier ones. */
function makeRequest({ project, path }, manner, { protocol, query: name, serial, settings }) {
  const { isPreview, hostIndex = 0, subdomain = "a", hasValidator, offersUpgrade, pass } = manner;
  const { hostnames, isStatic } = PROJECTS[project];
  const isImage = path === "/picture";
  const method = isImage || isStatic ? "GET" : (manner.method ?? "GET");
  const previewHosts = [
    previewHost(project),
    previewHost(project, PREVIEW_DOMAIN),
    pinnedHost(project),
  ];
  const domain = pick(isPreview ? previewHosts : hostnames, hostIndex);
  const Host = domain.replace("*", subdomain);
  const headers = { Host, "x-visitor": `${serial}`, ...manner.headers };
  if (pass)
    Object.assign(
      headers,
      pass === "secret" ? BYPASS : { Cookie: memberPass(project, Host, pass) },
    );
  if (offersUpgrade && protocol !== "h2")
    Object.assign(headers, { Connection: "Upgrade", Upgrade: "h2c" });
  const query = manner.tracker && !isImage ? `${name}&utm_id=${manner.tracker}` : name;
  const url = `${path}?${query}`;
  const target = isImage ? `/_vercel/image?w=64&q=75&url=${encodeURIComponent(url)}` : url;
  const scheme = protocol === "plain" ? "http" : "https";
  const request = {
    method,
    target,
    headers,
    project,
    domain,
    isPreview,
    isImage,
    path,
    query,
    scheme,
    pass,
  };
  if (hasValidator) headers["If-None-Match"] = etagOf(owed(request, settings).label);
  return request;
}

/** By what a purge can name the URL that a plain request for a page has. */
const URL_PURGES = {
  path: ({ target }) => ["urls", target],
  tracked: ({ target }) => ["urls", `${target}&utm_id=ad`],
  url: ({ target, headers }) => ["urls", `https://${headers.Host}${target}`],
  source: ({ path, query }) => ["urls", `${path}?${query}`],
  prefix: ({ target }) => ["prefixes", target.slice(0, 3)],
  host: ({ headers }) => ["prefixes", `https://${headers.Host}/`],
};

function purgeOrder(
  { environment, what, deadlineSeconds },
  { project, path },
  { isPreview, hostIndex, subdomain },
  nowMs,
  query,
) {
  const deleteAtMs = deadlineSeconds === null ? null : nowMs + deadlineSeconds * 1000;
  const order = { projectId: project, environment, deleteAtMs };
  if (what === "all") return { ...order, selector: "all", values: [] };
  if (what in URL_PURGES) {
    const [selector, value] = URL_PURGES[what](
      makeRequest({ project, path }, { isPreview, hostIndex, subdomain }, { query }),
    );
    return { ...order, selector, values: [value] };
  }
  if (what !== "own") return { ...order, selector: "tags", values: [what] };
  return path === "/picture"
    ? { ...order, selector: "srcImages", values: [path] }
    : { ...order, selector: "tags", values: [PAGES[path].tags[0] ?? "other"] };
}

/** Plays one round, and returns its visits, each with its `fault` if it broke the guarantee. */
export async function play(world, round, name) {
  const { origin, history } = world;
  const { pages, manners, protocols } = round;
  const [visits, opened, visitors] = [[], [], []];
  let hasFailedFetch = false;
  let isRestarted = false;
  let hasRefused = false;
  world.purges = [];

  function visitorAt(index) {
    const at = index % protocols.length;
    if (!visitors[at]?.isOpen() || visitors[at].hasLeft) {
      visitors[at] = connectVisitor(protocols[at], pick(world.edges, at));
      opened.push(visitors[at]);
    }
    return visitors[at];
  }

  function ask(visitor, { page, manner }) {
    const { protocol } = visitor;
    const since = world.settled ?? history.length - 1;
    const facts = { protocol, query: name, serial: visits.length, settings: history[since] };
    const request = makeRequest(pick(pages, page), pick(manners, manner), facts);
    const deploymentHost = `${request.project}${facts.settings[request.project].live}.${PREVIEW_DOMAIN}`;
    const sent = { deploymentHost, nowMs: world.nowMs, purges: [...world.purges] };
    const isFirstSinceStart = isRestarted;
    isRestarted = false;
    const judged = visitor.ask(request).then((response) => {
      const visit = { protocol, request, sent, response, isFirstSinceStart, hasFailedFetch };
      const isResumed = response.isWhole && origin.cutHalfway.has(response.headers[FETCH_HEADER]);
      if (isResumed && response.status === 200 && request.method === "GET")
        world.met.add("a resumed body");
      // A body in slices is cut if the origin will not give the rest, or has another version by then.
      // Whatever is pipelined behind it then gets no head.
      const { version = firstVersion } = JSON.parse(response.headers[LABEL_HEADER] ?? "{}");
      const mayBeCut = request.path === "/film" && (hasRefused || version < world.sequence);
      const mayFail = hasFailedFetch || visitor.hasLeft || mayBeCut;
      return { ...visit, fault: findFault(visit, history.slice(since), mayFail) };
    });
    visits.push(judged);
    return judged;
  }

  async function everyoneAsks(somePages) {
    for (const index of protocols.keys())
      for (const page of somePages)
        for (const manner of manners.keys()) await ask(visitorAt(index), { page, manner });
  }

  const actions = {
    ask: ({ visitor, requests }) => requests.map((request) => ask(visitorAt(visitor), request)),
    rush: ({ request: { page, manner }, mixed }) =>
      protocols.map((_, at) => ask(visitorAt(at), { page, manner: manner + (mixed ? at : 0) })),
    answer({ which, fate }) {
      hasFailedFetch ||= fate === "cut" || typeof fate === "number";
      hasRefused ||= fate === "private";
      origin.answer(which, fate);
    },
    "answer all": ({ fate }) => [...origin.held].map(() => actions.answer({ which: 0, fate })),
    purge: (step) =>
      world.purge(purgeOrder(step, pick(pages, step.page), manners[0], world.nowMs, name)),
    advance({ seconds }) {
      world.nowMs += seconds * 1000;
    },
    leave: ({ visitor, how }) => Object.assign(visitorAt(visitor), { hasLeft: true }).leave(how),
    pause: ({ visitor }) => visitorAt(visitor).pause(),
    resume: ({ visitor }) => visitorAt(visitor).resume(),
    publish({ project, changes }) {
      if (changes.rules !== "sibling" || project === "shop") world.publish(project, changes);
    },
    /** The first edge asks for each page while only the other has a change. */
    "run ahead": (step) =>
      world.lag(async () => {
        actions.publish(step);
        for (const page of pages.keys()) await ask(visitorAt(0), { page, manner: 0 });
      }),
    snapshot: world.sendSnapshot,
    damage: world.damage,
    async restart({ isKilled, meanwhile }) {
      for (const visitor of opened) Object.assign(visitor, { hasLeft: true }).leave();
      await world.restart(isKilled, () => meanwhile.map((step) => actions[step.do](step)));
      isRestarted = true;
    },
    /** Other pages take all of the memory of a region. The round's own are then read from disk, which leaves memos there. */
    async crowd() {
      const visitor = connectVisitor("plain", world.edges[0]);
      for (const [index, path] of [
        ...Array(4).fill("/large"),
        ...Array(7).fill("/lenient"),
      ].entries()) {
        const target = `${path}?${name}-crowd-${index}`;
        await visitor.ask({ method: "GET", target, headers: { Host: "api.localhost" } });
      }
      for (const page of pages.keys()) await ask(visitor, { page, manner: 0 });
      visitor.leave();
    },
  };

  for (const step of round.setUp) actions.publish(step);
  const firstVersion = world.sequence;
  await everyoneAsks([...pages.keys()].filter((page) => pages[page].warm));
  actions.advance({ seconds: round.ageSeconds });
  origin.isHolding = true;
  world.setStaleWait(round.staleWaitMs);
  for (const step of round.steps) {
    const acting = actions[step.do](step);
    if (step.do === "restart") await acting;
    if (world.hasWorkers && step.do === "advance") await world.reload();
    for (let turn = 0; turn < TURNS; turn++) await setImmediate();
  }
  world.setStaleWait();
  origin.stopHolding();
  for (const visitor of opened) visitor.resume();
  await Promise.all(visits);
  for (const step of round.ending) await actions[step.do](step);
  // This shows what the steps have left behind, in any tier or memo.
  await everyoneAsks([...pages.keys()]);
  for (const visitor of opened) visitor.leave();
  const judged = await Promise.all(visits);
  await world.stopReplaced();
  // Later rounds have no passes, and would show nothing behind a lock.
  // Nor do they expect a fetch to be tried twice.
  for (const [id, { lock, pool }] of Object.entries(history.at(-1))) {
    if (lock) world.publish(id, { lock: undefined });
    if (pool) world.publish(id, { pool: undefined });
  }
  return judged;
}
