import type { ServerResponse } from "node:http";
import { pipeline } from "node:stream/promises";
import { isFromNode } from "@/lib/net/credentials";
import { headerValue } from "@/lib/protocol/http/headers";
import type { OpenConnections } from "../../budgets/open-connections";
import { actAsShield } from "../../cache/act-as-shield";
import { askOwner, ownerQuestion } from "../../cache/ask-owner";
import type { CacheServices } from "../../cache/fill-plan";
import type { CacheRequest } from "../../cache/region";
import type { Tiered } from "../../cache/reply";
import { ownedName } from "../../cache/serve-shared";
import {
  cachingOf,
  NODE_HEADER,
  type ShieldAnswer,
  type ShieldQuestion,
} from "../../cache/shield-wire";
import type { Cancellation } from "../../model/cancellation";
import { EdgeError } from "../../model/edge-error";
import { JointMarks, type Marks } from "../../model/purge-marks";
import type { EdgeRequest, Visitor } from "../../model/request";
import { siteAt } from "../../model/sites";
import type { Follower } from "../../state/follower";
import { readBody } from "../apps/app-call";

const QUESTION_BYTES = 2 * 1024 * 1024;

export interface ShieldServices extends CacheServices {
  follower: Follower;
  connections: OpenConnections;
}

/** The asker's request as this edge's own, or nothing if this edge cannot vouch for an answer. */
export async function adoptQuestion(
  { follower }: ShieldServices,
  request: EdgeRequest,
  question: ShieldQuestion,
): Promise<CacheRequest | undefined> {
  const { position, regionName, owners } = question;
  follower.expect(position);
  if (follower.isBehind) await follower.caughtUp();
  const { state } = follower;
  if (state?.epoch !== position.epoch || state.sequence < position.sequence) return undefined;
  const region = state.regions.get(regionName);
  const own = state.sites.named(question.deploymentHost);
  const all = owners.flatMap<Marks>(
    (one) => state.sites.marks(one.projectId)?.[one.environment] ?? [],
  );
  if (!region || !own || cachingOf(own) !== question.profile || all.length < owners.length)
    return undefined;
  const marks = all.reduce((outer, inner) => new JointMarks(outer, inner));
  const site = siteAt({ ...own, owners, marks }, question.urls ?? [question.asked]);
  // The fetch is counted here. The request is counted by the edge that the visitor reached.
  const askedSite = state.sites.named(question.askedHost) ?? site;
  const { asked, routed } = question;
  const routedAt = performance.now();
  return { ...request, ...routed, regionName, askedSite, asked, state, region, site, routedAt };
}

/** Acts as the shield, on whichever of this node's workers owns the URL. */
export async function answerAsShield(
  edge: CacheServices,
  request: CacheRequest,
  visitor: Visitor,
  wantsStandIn = false,
): Promise<Tiered> {
  const owner = edge.siblings?.ownerOf(ownedName(request));
  if (owner) {
    const question = { ...ownerQuestion("shield", request), wantsStandIn };
    const { content, notes } = (await askOwner(edge, owner, question, request, visitor)) ?? {};
    if (content?.kind === "private") return { ...notes?.tiered, response: content.response };
  }
  return actAsShield(edge, request, visitor.cancellation, wantsStandIn);
}

/** Answers another node's miss. A refusal sends that node to the origin. */
export async function serveShield(
  edge: ShieldServices,
  request: EdgeRequest,
  response: ServerResponse,
  cancellation: Cancellation,
): Promise<void> {
  const { message } = request;
  const refuse = (status: number) => void response.writeHead(status).end();
  const signature = headerValue(message.headers, NODE_HEADER);
  const json = signature && (await readBody(message, QUESTION_BYTES, "A question").catch(() => {}));
  if (!json || !isFromNode(edge.options.sealingKey, json, signature)) return refuse(403);
  const question: ShieldQuestion = JSON.parse(json.toString());
  const routed = await adoptQuestion(edge, request, question);
  if (!routed || !edge.follower.isCurrent) return refuse(409);
  edge.connections.noteSite(routed);

  response.writeHead(200).flushHeaders();
  const line = (answer: ShieldAnswer) => `${JSON.stringify(answer)}\n`;
  try {
    const answering = answerAsShield(edge, routed, { cancellation }, question.wantsStandIn);
    const { response: origin, ...rest } = await answering;
    response.write(line({ ...rest, status: origin.status, headers: origin.headers }));
    // If either side breaks off, the other's connection is cut, which says all that there is to say.
    await pipeline(origin.body, response).catch(() => origin.body.destroy());
  } catch (error) {
    if (!(error instanceof EdgeError)) throw error;
    const { code, message: text, attempts } = error;
    response.end(line({ error: { code, message: text, attempts } }));
  }
}
