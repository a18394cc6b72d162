import { createPrivateKey } from "node:crypto";
import { expect, test } from "vitest";
import { signCertificate } from "@/test/support/sign-certificate";
import { checkUpload } from "./check-upload";

const root = signCertificate([], { label: "Root" });
const middle = signCertificate([], { label: "Middle", issuer: root });
const leaf = signCertificate(["a.test"], { issuer: middle });
const expired = signCertificate(["a.test"], { days: 0 });
const locked = createPrivateKey(leaf.key).export({
  type: "pkcs8",
  format: "pem",
  cipher: "aes-128-cbc",
  passphrase: "word",
});

test("a chain is put in order, and holds nothing but certificates", () => {
  const upload = {
    cert: root.cert + leaf.key + leaf.cert,
    key: leaf.key,
    ca: expired.cert + middle.cert,
  };
  expect(checkUpload(upload)).toEqual({
    chain: leaf.cert + middle.cert + root.cert,
    key: leaf.key,
  });
});

test.each([
  ["Give a certificate in PEM", { ...leaf, cert: leaf.key }],
  ["is damaged", { ...leaf, cert: leaf.cert.replace(/\n.{8}/, "\n") }],
  ["Give a private key", { ...leaf, key: leaf.cert }],
  ["has a passphrase", { ...leaf, key: locked }],
  ["not the certificate's key", { ...leaf, key: root.key }],
  ["lacks the certificate of the issuer, Middle", { ...leaf, ca: root.cert }],
  ["names no host", root],
  ["expired on", expired],
])("refused: %s", (message, upload) => {
  expect(() => checkUpload(upload)).toThrow(message);
});

test("skipValidation lets dates and chains pass, but not another's key", () => {
  for (const pair of [leaf, expired])
    expect(checkUpload({ ...pair, skipValidation: true }).chain).toBe(pair.cert);
  expect(() => checkUpload({ ...leaf, key: root.key, skipValidation: true })).toThrow("key");
});
