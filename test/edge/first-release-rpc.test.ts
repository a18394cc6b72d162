/**
 * Queries and calls as nodes of the first release write and read them, since those share a cluster with
 * later ones during an upgrade. Each side is real in turn, and the test plays the other with fixed text.
 */
import pino from "pino";
import { afterEach, describe, expect, test, vi } from "vitest";
import { EdgeHub } from "@/lib/control/base/changes/edge-hub";
import { answerCall } from "@/lib/control/cdn/apps/answer-call";
import { ControlCalls } from "@/lib/edge/features/apps/control-calls";
import { startSite } from "@/test/support/site";

const log = pino({ level: "silent" });
const APP = { projectId: "prj_1", environment: "development" };
const APP_TEXT = '"projectId":"prj_1","environment":"development"';

afterEach(() => void vi.useRealTimers());

describe("a control plane", () => {
  function startHub() {
    const hub = new EdgeHub(undefined, { log });
    hub.answerCall = (call) => answerCall({ log }, call);
    const sent = [];
    const link = { regions: ["iad1"], send: (message) => sent.push(JSON.stringify(message)) };
    const receive = hub.connect(link);
    return { hub, sent, receive: (text) => receive(JSON.parse(text)) };
  }

  test.each([
    [',"answer":{"status":503}', [{ status: 503 }]],
    [',"answer":null', [null]],
    ["", []],
  ])("writes a query, and reads the answer that ends in '%s'", async (ending, expected) => {
    const { hub, sent, receive } = startHub();
    const answers = hub.ask("origin-fault", { projectId: "prj_1" });
    const { id, question } = JSON.parse(sent[0]);
    expect(sent).toEqual([
      `{"type":"query","id":${id},"kind":"origin-fault","question":{"projectId":"prj_1","round":"${question.round}"}}`,
    ]);
    expect(Number.isSafeInteger(id)).toBe(true);
    await receive(`{"type":"answer","id":${id + 1},"answer":"for another control plane"}`);
    await receive(`{"type":"answer","id":${id}${ending}}`);
    expect(await answers).toEqual(expected);
  });

  test("does without an answer after two seconds", async () => {
    vi.useFakeTimers();
    const answered = vi.fn();
    startHub().hub.ask("status", {}).then(answered);
    await vi.advanceTimersByTimeAsync(1999);
    expect(answered).not.toHaveBeenCalled();
    await vi.advanceTimersByTimeAsync(1);
    expect(answered).toHaveBeenCalledWith([]);
  });

  test("reads a call, and writes its reply or its error", async () => {
    const { sent, receive } = startHub();
    const purge = '{"selector":"tags","tags":["a"],"mode":"delete"}';
    await receive(`{"type":"call","id":7,"kind":"purge","request":{${APP_TEXT},"purge":${purge}}}`);
    await receive('{"type":"call","id":8,"kind":"of-a-later-release","request":{}}');
    await receive(`{"type":"call","id":9,"kind":"purge","request":{${APP_TEXT},"purge":{}}}`);
    expect(sent).toEqual([
      '{"type":"reply","id":7,"reply":{"pending":[],"local":{"selector":"tags","values":["a"]}}}',
      '{"type":"reply","id":8,"error":{"code":"unavailable","message":"The control plane failed. Its log has the details."}}',
      expect.stringMatching(
        /^{"type":"reply","id":9,"error":{"code":"bad_request","message":".+"}}$/,
      ),
    ]);
  });
});

describe("an edge", () => {
  test("reads a query, and writes its answer or none", async () => {
    const site = await startSite();
    const ask = async (text) => {
      site.edge.receive(JSON.parse(text));
      const find = () => site.sent.find(({ id }) => id === JSON.parse(text).id);
      await expect.poll(find).toBeDefined();
      return JSON.stringify(find());
    };
    const question = '"question":{"projectId":"prj_1","round":"1"}';
    expect(await ask(`{"type":"query","id":7,"kind":"origin-fault",${question}}`)).toBe(
      '{"type":"answer","id":7,"answer":null}',
    );
    expect(await ask(`{"type":"query","id":8,"kind":"of-a-later-release",${question}}`)).toBe(
      '{"type":"answer","id":8}',
    );
    expect(site.logs.splice(0)).toMatchObject([{ msg: "A query failed" }]);
  });

  test("writes a call, and reads its reply or its error", async () => {
    const sent = [];
    const calls = new ControlCalls((message) => sent.push(JSON.stringify(message)));
    const [replied, refused] = [calls.call("data-purges", APP), calls.call("data-purges", APP)];
    const [one, other] = sent.map((text) => JSON.parse(text).id);
    expect(sent[0]).toBe(
      `{"type":"call","id":${one},"kind":"data-purges","request":{${APP_TEXT}}}`,
    );
    for (const text of [
      `{"type":"reply","id":${other},"error":{"code":"not_found","message":"No such project."}}`,
      `{"type":"reply","id":${one},"reply":{"purges":[]}}`,
    ])
      calls.receive(JSON.parse(text));
    await expect(refused).rejects.toMatchObject({ status: 404, message: "No such project." });
    expect(await replied).toEqual({ purges: [] });
  });

  test("fails a call that has no reply after ten seconds", async () => {
    vi.useFakeTimers();
    const failed = vi.fn();
    new ControlCalls(() => {}).call("data-purges", APP).catch(failed);
    await vi.advanceTimersByTimeAsync(9999);
    expect(failed).not.toHaveBeenCalled();
    await vi.advanceTimersByTimeAsync(1);
    expect(failed.mock.calls).toMatchObject([
      [{ code: "unavailable", message: "The control plane is silent." }],
    ]);
  });
});
