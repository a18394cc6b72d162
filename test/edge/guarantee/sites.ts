/** The model's projects, what can be published to them, and where a request should then lead. */
import { PAGES, variantOf } from "./bodies";

/** Each has the deployments `<name>1` to `<name>3`, any of which can be live, and `<name>Preview`. */
export const PROJECTS = {
  shop: { teamId: "one", hostnames: ["shop.localhost", "www.shop.localhost", "*.shop.test"] },
  // Both of its other names are under the shop's wildcard.
  api: { teamId: "one", hostnames: ["api.localhost", "api.shop.test", "*.eu.shop.test"] },
  blog: {
    teamId: "two",
    hostnames: ["blog.localhost"],
    cacheProfile: "standard",
    answersUnknownHosts: true,
  },
  docs: { teamId: "three", hostnames: ["docs.localhost"], isStatic: true },
};

export const PREVIEW_DOMAIN = "preview.test";

/** A preview has its stored name, and one under the preview domain. */
export const previewHost = (project, domain = "localhost") => `${project}-preview.${domain}`;

/** A domain that leads to the same preview. */
export const pinnedHost = (project) => `${project}.staging.shop.test`;

/** A project's third deployment has the origin of its first. */
export const originOf = (deployment) => deployment.replace(/3$/, "1");

export const SHARED_KEY = {
  ignoreQuery: ["utm_*"],
  onlyQuery: [],
  sortQuery: true,
  shareAcrossClients: true,
};

export const TAG_HEADERS = ["Surrogate-Key"];

export const FIRST_SETTINGS = { live: 1, rules: "none", shieldRegion: undefined, domains: 3 };

/** Each project's error page is its name. */
export const outageSettings = (project) => ({
  staleIfErrorSeconds: 600,
  compressUnstored: project === "blog" ? "always" : "on",
  errorPages: { "5xx": project },
});

/** The names that a project has had and, under these settings, has removed. */
export const removedHosts = (project, { domains }) => PROJECTS[project].hostnames.slice(domains);

/** `lock` is the version of a project's protection. A request's `pass` is the version that it signed in under, or the secret. */
export const isLetIn = ({ pass }, { lock }) => !lock || pass === lock || pass === "secret";

/** `follow` gives the project and the path that a request for `/page` is rewritten to, if any. */
export const RULE_SETS = {
  none: { routes: [], follow: () => undefined },
  moved: {
    routes: [{ src: "/page", dest: "/lenient" }],
    follow: (project) => [project, "/lenient"],
  },
  /** `/alias` shares the copy of `/page`. */
  alias: { routes: [{ src: "/alias", dest: "/page" }], follow: () => undefined },
  beta: {
    routes: [{ src: "/page", has: [{ type: "cookie", key: "beta", value: "1" }], dest: "/varied" }],
    follow: (project, { Cookie }) => (Cookie === "beta=1" ? [project, "/varied"] : undefined),
  },
  /** Only for the shop, since the other project must be of its team. */
  sibling: {
    routes: [{ src: "/page", dest: "http://api.localhost/page" }],
    follow: () => ["api", "/page"],
  },
};

/**
 * What a request is owed under these settings of each project: the members that its label must have,
 * and the projects and environments whose purges apply.
 */
export function owed({ project, isPreview, isImage, path, query, scheme, headers }, settings) {
  const owners = [{ project, environment: isPreview ? "preview" : "production" }];
  if (path === "/alias" && settings[project].rules === "alias") path = "/page";
  const follow = (id) =>
    (path === "/page" && RULE_SETS[settings[id].rules].follow(id, headers)) || [id, path];
  // After a rewrite to another project, that project's rules apply.
  const [answering, answeringPath] = follow(follow(project)[0]);
  if (answering !== project) owners.push({ project: answering, environment: "production" });
  const isLive = !isPreview || answering !== project;
  const deployment = answering + (isLive ? settings[answering].live : "Preview");

  if (PROJECTS[answering].isStatic) return { owners, label: { deployment, path: answeringPath } };
  // An image serves all of an environment's hosts, and outlives its deployment.
  if (isImage) {
    const any = new RegExp(`^${project}${isPreview ? "Preview" : "\\d"}$`);
    return { owners, label: { deployment: any, path, query } };
  }
  const variant = variantOf(answeringPath, headers);
  const label = {
    deployment: originOf(deployment),
    scheme,
    host: headers.Host,
    path: answeringPath,
    query,
    variant,
  };
  // Any deployment of the same origin may have fetched an immutable asset.
  if (!PAGES[answeringPath].isImmutable)
    label.calledAs = isLive
      ? `${deployment}.${PREVIEW_DOMAIN}`
      : previewHost(project, PREVIEW_DOMAIN);
  const { cacheKey, tagHeaders } = settings[answering];
  return { owners, label, ignoresTrackers: !!cacheKey, readsForeignTags: !!tagHeaders };
}

/** What is `owed`, and under `SHARED_KEY` also the page that was made with no tracking parameter. */
export function allOwed(request, settings) {
  const debt = owed(request, settings);
  const query = request.query.replace(/&utm_.*/, "");
  return debt.ignoresTrackers ? [debt, { ...debt, label: { ...debt.label, query } }] : [debt];
}
