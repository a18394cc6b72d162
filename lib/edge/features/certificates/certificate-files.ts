import { readFileSync, unwatchFile, watchFile } from "node:fs";
import { createSecureContext, type SecureContext } from "node:tls";
import type { Logger } from "pino";
import { readCertificateFacts } from "@/lib/net/x509";
import { errorMessage, SelvedgeError } from "@/lib/protocol/errors";
import type { CertificateFacts } from "@/lib/protocol/log/certificates";
import type { KeyPairFiles } from "../../model/options";

const WATCH_MS = 1000;

export interface FileCertificate extends CertificateFacts {
  source: "file";
  pair: { cert: Buffer; key: Buffer };
  context: SecureContext;
}

function load({ certFile, keyFile }: KeyPairFiles): FileCertificate {
  const pair = { cert: readFileSync(certFile), key: readFileSync(keyFile) };
  const context = createSecureContext(pair);
  return { source: "file", ...readCertificateFacts(pair.cert), pair, context };
}

/** The operator's certificates, which are read again when their files change. */
export class CertificateFiles {
  /** In the order of the flags. */
  readonly loaded: FileCertificate[];

  constructor(
    private readonly files: KeyPairFiles[],
    private readonly log: Logger,
  ) {
    this.loaded = files.map((pair) => {
      try {
        return load(pair);
      } catch (error) {
        const message = `Cannot use --tls-cert and --tls-key (${pair.certFile}): ${errorMessage(error)}`;
        throw new SelvedgeError("bad_request", message);
      }
    });
  }

  get facts(): CertificateFacts[] {
    return this.loaded.map(({ source, pair, context, ...facts }) => facts);
  }

  /** Returns the function that ends the watch. */
  watch(onReload: () => void): () => void {
    const watches = this.files.flatMap((pair, index) => {
      // The two files seldom change in the same instant. A pair that does not match waits for the other half.
      const reload = () => {
        try {
          this.loaded[index] = load(pair);
          onReload();
          this.log.info({ file: pair.certFile }, "Loaded a new certificate");
        } catch (error) {
          const cause = errorMessage(error);
          this.log.warn({ file: pair.certFile, cause }, "Kept the old certificate");
        }
      };
      return [pair.certFile, pair.keyFile].map((file) => ({ file, reload }));
    });
    // Polling follows a symbolic link that is swapped, as Certbot and Kubernetes do.
    for (const { file, reload } of watches) watchFile(file, { interval: WATCH_MS }, reload);
    return () => {
      for (const { file, reload } of watches) unwatchFile(file, reload);
    };
  }
}
