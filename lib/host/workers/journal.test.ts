import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { smallDisk } from "@/test/support/small-disk";
import { Journal } from "./journal";

test("on a full disk an edge leaves no snapshot that has fallen behind, and saves again later", (context) => {
  const disk = smallDisk(context, 1);
  const errors = [];
  const open = () => new Journal(disk.folder, "cls", { error: ({ err }) => errors.push(err.code) });
  const snapshot = { epoch: "one", sequence: 1 };
  const change = (sequence: number) => ({ sequence, change: "x".repeat(10_000) });
  const journal = open();
  journal.begin(snapshot);
  expect(journal.wantsCheckpoint).toBe(false);

  disk.fill();
  journal.append([change(2)]);
  disk.fill();
  journal.begin(snapshot, [change(2)]);
  expect(errors).toEqual(["ENOSPC", "ENOSPC"]);
  expect(readdirSync(disk.folder)).toEqual(["filler"]);

  disk.free();
  expect(journal.wantsCheckpoint).toBe(true);
  journal.begin(snapshot, [change(2)]);
  journal.append([change(3)]);
  expect(open().read()).toEqual({ snapshot, changes: [change(2), change(3)] });
});
