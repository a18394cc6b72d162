import { once } from "node:events";
import type { Server } from "node:http";
import type { AddressInfo } from "node:net";
import { createShop } from "@/examples/shop/server";
import { commitChanges } from "@/lib/control/base/changes/commit-changes";
import type { Context, Services } from "@/lib/control/base/context";
import { projectChange } from "@/lib/control/cdn/config/edge-config";
import { createDeployment } from "@/lib/control/cdn/deployments/deploy";
import { loadProject, type Project } from "@/lib/control/cdn/projects/read-projects";
import { createProject } from "@/lib/control/cdn/projects/write-projects";
import type { Settings } from "../settings";
import { listenAsBefore, startDemoProvider } from "./demo-provider";
import { startDemoTraffic } from "./demo-traffic";
import { applyOriginFlags, findLastStartupDeployment } from "./startup-origin";

const ORIGIN_PROJECT = "default";
const OPERATOR_NAME = "selvedge start";
const DEMO_PROJECT = "demo-shop";

/** The operator, acting as the longest-standing owner of the first team. */
interface Operator {
  ctx: Context;
  teamId: string;
}

interface StartupProjects {
  teamId: string | null;
  /** The project to point a newcomer to. Its production's warnings name any flag that was overruled. */
  featured?: Project;
  /** Call it once the dashboard has loaded, since until then the shop, in the same process, is slow. */
  startTraffic?(): void;
  stop(): Promise<void>;
}

async function findOperator(services: Services): Promise<Operator | undefined> {
  const owner = await services.db.member.findFirst({
    where: { role: "OWNER" },
    orderBy: [{ team: { createdAt: "asc" } }, { createdAt: "asc" }],
  });
  if (!owner) return undefined;
  return {
    ctx: { ...services, actor: { userId: owner.userId, name: OPERATOR_NAME, via: "startup" } },
    teamId: owner.teamId,
  };
}

function findProject({ ctx, teamId }: Operator, name: string) {
  return ctx.db.project.findUnique({
    where: { teamId_name: { teamId, name } },
    include: { productionDeployment: true },
  });
}

/** The id of the first team's project of this name, which is made if need be. */
async function ensureProject(operator: Operator, name: string): Promise<string> {
  const existing = await findProject(operator, name);
  return (
    existing?.id ?? (await createProject(operator.ctx, { team: operator.teamId, name })).value.id
  );
}

/** Makes this the one project that answers unknown host names. That concerns every team, so it has no API. */
async function answerUnknownHosts(services: Services, projectId: string): Promise<void> {
  await commitChanges(services, async (tx, append) => {
    const turn = (where: object, answersUnknownHosts: boolean) =>
      tx.project.updateManyAndReturn({
        where: { ...where, answersUnknownHosts: !answersUnknownHosts },
        data: { answersUnknownHosts },
        select: { id: true },
      });
    const changed = [
      ...(await turn({ id: { not: projectId } }, false)),
      ...(await turn({ id: projectId }, true)),
    ];
    for (const { id } of changed) await append(await projectChange(tx, id));
  });
}

function urlOf(shop: Server): string {
  return `http://127.0.0.1:${(shop.address() as AddressInfo).port}`;
}

/**
 * Takes the port that the shop had last time if that is free, which saves a new deployment. If someone
 * has deployed another site in the shop's place, that stays.
 */
async function startDemo(operator: Operator, shop: Server): Promise<string> {
  const { ctx } = operator;
  const project = await ensureProject(operator, DEMO_PROJECT);
  const live = (await findProject(operator, DEMO_PROJECT))?.productionDeployment;
  const last =
    live?.creatorName === OPERATOR_NAME ? live : await findLastStartupDeployment(ctx, project);
  await listenAsBefore(shop, last?.originUrl);
  const originUrl = urlOf(shop);
  const servesShop = !live || !last || live.originUrl === last.originUrl;
  if (servesShop && live?.originUrl !== originUrl)
    await createDeployment(ctx, { project, originUrl, environment: "production" });
  return project;
}

async function wantsDemo(operator: Operator, { demo }: Settings): Promise<boolean> {
  if (demo !== "if-new") return demo;
  return (
    (await findProject(operator, DEMO_PROJECT)) !== null ||
    (await operator.ctx.db.project.count()) === 0
  );
}

/** Sets up what `--origin` and `--demo` ask for. */
export async function startProjects(
  services: Services,
  settings: Settings,
): Promise<StartupProjects> {
  const shop = createShop().unref();
  let stopProvider = async () => {};
  let stopTraffic = async () => {};
  const stop = async () => {
    await stopTraffic();
    await stopProvider();
    shop.closeAllConnections();
    if (shop.listening) await once(shop.close(), "close");
  };
  const operator = await findOperator(services);
  if (!operator) return { teamId: null, stop };

  const demoId = (await wantsDemo(operator, settings))
    ? await startDemo(operator, shop)
    : undefined;
  if (demoId)
    stopProvider = await startDemoProvider(operator.ctx, operator.teamId, settings.dataFolder);
  const { originUrl } = settings;
  const originId = originUrl && (await ensureProject(operator, ORIGIN_PROJECT));
  const overruled =
    originUrl && originId
      ? await applyOriginFlags(operator.ctx, originId, { ...settings, originUrl })
      : [];
  const current = await services.db.project.findFirst({ where: { answersUnknownHosts: true } });
  const fallbackId = originId ?? current?.id ?? demoId;
  if (fallbackId && fallbackId !== current?.id) await answerUnknownHosts(services, fallbackId);
  const startTraffic = () => {
    if (demoId && settings.demoTraffic)
      stopTraffic = startDemoTraffic(operator.ctx, demoId, urlOf(shop));
  };

  const featuredId = originId ?? demoId ?? fallbackId;
  const featured = featuredId ? await loadProject(services, services.db, featuredId) : undefined;
  featured?.production?.warnings.unshift(...overruled);
  return { teamId: operator.teamId, featured, startTraffic, stop };
}
