/** Chromium logs each answer of 400 or more. Tests ask for such answers, and check what the page makes of them. */
const REFUSED_REQUEST = /^Failed to load resource/;

/** A violation that a script catches, such as a trial of `eval`, shows only as this event. */
const REPORT_VIOLATIONS = `document.addEventListener("securitypolicyviolation", (event) =>
  console.error("Content security policy:", event.violatedDirective, event.blockedURI, event.sourceFile))`;

/** Adds to `errors` what any page of the browser context throws or logs as an error. */
export async function collectErrors(context, errors: string[]) {
  await context.addInitScript(REPORT_VIOLATIONS);
  context.on("weberror", (event) =>
    errors.push(`${event.page()?.url()}: ${event.error().message}`),
  );
  context.on("console", (message) => {
    if (message.type() === "error" && !REFUSED_REQUEST.test(message.text()))
      errors.push(`${message.page()?.url()}: ${message.text()}`);
  });
}
