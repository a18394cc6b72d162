import type { Handlers } from "@/lib/net/rpc";
import type { EdgeQueries, QueryKind } from "@/lib/protocol/rpc/edge-queries";
import type { AnswerMessage, QueryMessage } from "@/lib/protocol/rpc/messages";
import { listVariants } from "../features/images/list-variants";
import { reportJob, simulateTraffic } from "../features/jobs/answers";
import { warm } from "../features/jobs/warm";
import { inspectEntry, reportUsage } from "../features/runtime-cache/report";
import { listUrls } from "../features/scan/list-urls";
import { measureReach } from "../features/scan/purge-reach";
import type { Edge } from "../model/request";
import type { EdgeState } from "../state/state";
import { reportStatus } from "./health";

const ANSWERERS: Handlers<EdgeQueries, [EdgeState, Edge]> = {
  errand: reportJob,
  "origin-fault": (question, _state, { faults }) => faults.answer(question),
  "simulate-traffic": simulateTraffic,
  "stored-urls": listUrls,
  warm,
  "image-variants": listVariants,
  "purge-reach": measureReach,
  "report-traffic": (_question, _state, { traffic }) => traffic.flush().then(() => null),
  "runtime-usage": reportUsage,
  "runtime-entry": inspectEntry,
  status: reportStatus,
};

export async function answerQuery<Kind extends QueryKind>(
  edge: Edge,
  { id, kind, question }: QueryMessage<Kind>,
): Promise<AnswerMessage> {
  const { state } = edge.follower;
  try {
    edge.traffic.gather();
    return { type: "answer", id, answer: state && (await ANSWERERS[kind](question, state, edge)) };
  } catch (error) {
    edge.log.error({ err: error, kind }, "A query failed");
    return { type: "answer", id };
  }
}
