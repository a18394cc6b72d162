import { expect, test } from "vitest";
import { row, start } from "@/test/support/redirects";
import { addRule } from "../rules/edit-rules";
import { changeVersion } from "../rules/publish-rules";

const KINDS = {
  rules: ({ run }) => ({
    stage: async (src) =>
      (await run(addRule, { route: { name: src, route: { src, dest: "/x" } } })).value.version.id,
    act: (action, id) => run(changeVersion, { action, id }),
  }),
  redirects: ({ put, act }) => ({
    stage: async (source) => (await put([row(source, "/x")])).version.id,
    act,
  }),
};

/** The two APIs were released with different answers to an action that does not suit a version. */
const ANSWERS = [
  // action, version, rules, redirects
  ["promote", "live", 200, 409],
  ["restore", "live", 200, 409],
  ["discard", "live", 409, 409],
  ["promote", "past", 409, 409],
  ["discard", "past", 409, 409],
  ["restore", "staged", 400, 409],
  ["promote", "outdated", 409, 409],
  ["discard", "outdated", 409, 409],
  ["restore", "outdated", 404, 409],
  ["promote", "unknown", 404, 404],
  ["restore", "unknown", 404, 404],
  ["discard", "unknown", 404, 404],
];

test.each(Object.keys(KINDS))(
  "an unsuitable action on %s gets its API's answer, and changes nothing",
  async (kind) => {
    const plane = await start();
    const { stage, act } = KINDS[kind](plane);
    const past = await stage("/a");
    await act("promote", past);
    const live = await stage("/b");
    await act("promote", live);
    const ids = {
      past,
      live,
      outdated: await stage("/c"),
      staged: await stage("/d"),
      unknown: "nope",
    };
    const events = () => plane.db.auditEvent.count({ where: { projectId: plane.project.id } });
    const before = await events();

    for (const [action, version, rules, redirects] of ANSWERS) {
      const status = await act(action, ids[version]).then(
        () => 200,
        (error) => error.status,
      );
      expect(status, `${action} ${version}`).toBe({ rules, redirects }[kind]);
    }
    expect(await events()).toBe(before);
    await act("promote", ids.staged);
    await act("restore", past);
    expect(await events()).toBe(before + 2);
  },
);
