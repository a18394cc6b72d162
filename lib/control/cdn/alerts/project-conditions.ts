/** What can be wrong with a project: its responses, its origins and its domains' certificates. */
import type { Services } from "@/lib/control/base/context";
import { explainHealth, type OriginHealth } from "@/lib/protocol/origins/health";
import { formatCount, formatShare } from "@/lib/protocol/text/counts";
import { SLICE_SECONDS } from "@/lib/protocol/traffic/logged-request";
import { type Owners, readOwners } from "../certificates/names";
import { type Problem, problemOf } from "../certificates/order";
import { takeoverAtMs } from "../certificates/schedule";
import { type Coverage, readCoverage } from "../certificates/stored-certificates";
import { readOriginHealth } from "../deployments/origin-health";
import { type Condition, type Finding, MINUTE_MS } from "./condition";

const ERRORS = {
  windowMs: 5 * MINUTE_MS,
  fires: { count: 20, share: 0.05 },
  lasts: { count: 5, share: 0.02 },
};

interface ErrorCounts {
  id: string;
  teamId: string;
  teamSlug: string;
  name: string;
  requests: number;
  errors: number;
}

export const errorRate: Condition = {
  forMs: 0,
  clearMs: 2 * MINUTE_MS,
  keepsMessage: true,
  async read({ db }) {
    const since = new Date(Date.now() - ERRORS.windowMs);
    // Slices have real times, so each is aged by as much as the test clock has moved since it was stored.
    const rows = await db.$queryRaw<ErrorCounts[]>`
      SELECT project.id, "teamId", name, (SELECT slug FROM "Team" WHERE id = project."teamId") AS "teamSlug",
        sum(requests)::float8 AS requests, sum(errors)::float8 AS errors
      FROM "TrafficSlice" slice JOIN "Project" project ON project.id = "projectId", "ChangeCounter" clock
      WHERE seconds = ${SLICE_SECONDS} AND "startsAt" > ${since} AND environment = 'production'
        AND "startsAt" - (clock."clockOffsetMs" - slice."clockOffsetMs") * interval '1 ms' > ${since}
      GROUP BY project.id HAVING sum(errors) > 0`;
    const findings = rows.flatMap(({ id, teamId, teamSlug, name, requests, errors }) => {
      const reaches = ({ count, share }: typeof ERRORS.fires) =>
        errors >= count && errors / requests >= share;
      if (!reaches(ERRORS.lasts)) return [];
      return {
        project: { id, teamId },
        subject: "production",
        isCertain: reaches(ERRORS.fires),
        title: `${name} is answering with errors`,
        message: `${formatCount(errors)} of ${formatCount(requests)} responses in production (${formatShare(errors, requests)}) had a 5xx status within 5 minutes.`,
        advice: `See which requests fail on its Requests page. If a deployment began it, run: selvedge rollback --project ${name} --scope ${teamSlug}`,
      };
    });
    return { findings, ending: () => "The errors have stopped, or are rare again." };
  },
};

/** A lone origin with no health check is known only by visitors' requests, so a few failures, or old ones, prove nothing. */
const UNPROBED = { failures: 10, withinMs: 30_000 };

export function isSurelyDown(
  { state, failures, seenAtMs }: OriginHealth,
  isProbed: boolean,
): boolean {
  if (state === "unknown") return false;
  const isRecent = Date.now() - (seenAtMs ?? 0) < UNPROBED.withinMs;
  return isProbed || (failures >= UNPROBED.failures && isRecent);
}

export const originDown: Condition = {
  forMs: MINUTE_MS,
  clearMs: 2 * MINUTE_MS,
  async read(services) {
    const all = await readOriginHealth(services);
    const findings = all.flatMap((deployment) => {
      const { projectId, projectName, teamId, teamSlug, origins, isProbed } = deployment;
      const hasSpare = origins.some(({ state }) => state === "up");
      // A worker that has just started knows nothing, which is no sign that the origin is back.
      return origins
        .filter(({ state }) => state !== "up")
        .map((origin) => ({
          project: { id: projectId, teamId },
          subject: origin.url,
          isCertain: isSurelyDown(origin, isProbed),
          title: `An origin of ${projectName} is down`,
          message: `${origin.url}: ${explainHealth(origin)} ${hasSpare ? "The pool's other origins take its requests." : "Requests that the cache cannot answer may fail."}`,
          advice: `Look at that server, and at the network between it and the edges. To see each origin, run: selvedge origins list --project ${projectName} --scope ${teamSlug}`,
        }));
    });
    return {
      findings,
      ending: ({ subject, projectId }) =>
        all.some(
          (one) => one.projectId === projectId && one.origins.some(({ url }) => url === subject),
        )
          ? `${subject} is answering again.`
          : `${subject} is no longer an origin of production.`,
    };
  },
};

/** The names whose certificate will run out: its renewal fails, or it is in its last days and no order works. */
export async function findStuck(
  { db, settings }: Services,
  owners: Owners,
  coverage: Coverage,
  nowMs: number,
) {
  const orders = settings.acme ? await db.certificateOrder.findMany() : [];
  const problems = new Map<string, (Problem | null)[]>();
  for (const order of orders)
    for (const name of order.names)
      problems.set(name, [...(problems.get(name) ?? []), problemOf(order)]);
  return [...owners].flatMap(([name, teamId]) => {
    const certificate = coverage.presentedFor(name, teamId);
    const own = problems.get(name) ?? [];
    if (!certificate || own.includes(null)) return [];
    const [problem] = own;
    const isDue = (problem && certificate.source === "acme") || takeoverAtMs(certificate) <= nowMs;
    if (!isDue) return [];
    return { name, certificate, problem };
  });
}

const RENEWING = {
  acme: "Start Selvedge with --acme, or upload a certificate.",
  upload: "Upload a new one on the Certificates page.",
  file: "Whoever runs this installation must replace the file, or you can upload a certificate.",
};

export const certificateStuck: Condition = {
  // A CA's short outage is over by the fourth attempt.
  forMs: 30 * MINUTE_MS,
  clearMs: 2 * MINUTE_MS,
  async read(services, nowMs) {
    const owners = await readOwners(services);
    const gone = ({ subject }: { subject: string }) => `${subject} is no longer served here.`;
    if (owners.size === 0) return { findings: [], ending: gone };
    const coverage = await readCoverage(services);
    // Only an edge knows of the operator's files.
    const isKnown = coverage.edges.count > 0;
    const stuck = await findStuck(services, owners, coverage, nowMs);
    const domains = await services.db.domain.findMany({
      where: { name: { in: stuck.map(({ name }) => name) } },
      select: { name: true, project: { select: { id: true, teamId: true } } },
    });
    const findings = stuck.map(({ name, certificate, problem }): Finding => {
      const life = `It is valid until ${new Date(certificate.expiresAtMs).toUTCString()}`;
      return {
        project: domains.find((one) => one.name === name && owners.get(name))?.project,
        subject: name,
        isCertain: isKnown,
        title: `The certificate for ${name} will not renew`,
        message: problem
          ? `${life}, and the order for the next one fails. ${problem.message}`
          : `${life}, and nothing renews it.`,
        advice: problem
          ? "Put that right, and then press Try now on the Certificates page."
          : RENEWING[certificate.source],
      };
    });
    const ending = ({ subject }: { subject: string }) => {
      if (!owners.has(subject)) return gone({ subject });
      return isKnown ? `That certificate for ${subject} has been replaced or removed.` : undefined;
    };
    return { findings, ending };
  },
};
