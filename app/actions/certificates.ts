"use server";

import {
  removeCertificate,
  uploadCertificate,
} from "@/lib/control/cdn/certificates/write-certificates";
import { runAction } from "@/lib/control/http/run-action";

export async function uploadCertificateAction(input: unknown) {
  return runAction(uploadCertificate, input);
}

export async function removeCertificateAction(input: unknown) {
  return runAction(removeCertificate, input);
}
