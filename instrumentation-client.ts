// Next.js runs this before any page's code. Zod tries `eval` as its first schema is made, which the
// content security policy forbids. Calling `z.config` here would add Zod to every page.
Object.assign(globalThis, { __zod_globalConfig: { jitless: true } });
