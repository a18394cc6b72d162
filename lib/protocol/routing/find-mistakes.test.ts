import { expect, test } from "vitest";
import { rulesOf, transform } from "@/test/support/rules";
import { findMistakes } from "./find-mistakes";
import { withVariables } from "./route-texts";

const both = { API: "https://api.test", lower_key: "k", BROKEN: "s3cret\n", BARE: "s3cret.test" };
const variables = {
  production: new Map(Object.entries({ ...both, LIVE: "s3cret" })),
  preview: new Map(Object.entries({ ...both, TRIAL: "s3cret" })),
};
const mistakes = (route) => findMistakes(rulesOf([{ src: "/a", ...route }])[0], variables);
const redirect = (dest, src = "/a") => ({ src, dest, status: 307 });
const host = (value) => ({ has: [{ type: "host", value }], status: 403 });
const header = (value, env) => ({ headers: { x: value }, env });

test.each([
  [redirect("www.example.test"), "dest", "Write https://www.example.test,"],
  [redirect("localhost:3000/x"), "dest", "Write http://localhost:3000/x"],
  [{ dest: "127.0.0.1:47414/x" }, "dest", "Write http://127.0.0.1:47414/x"],
  [redirect("https:/example.test"), "dest", "mistyped"],
  [redirect("https//example.test"), "dest", "mistyped"],
  [redirect("new-page"), "dest", "Write /new-page"],
  [redirect("/b "), "dest", "Remove it"],
  [redirect("/k/*", "/j/:rest*"), "dest", "Write :rest"],
  [redirect("/k/*", "^/j/(.*)$"), "dest", "Write $1"],
  [redirect("/k/*"), "dest", "Capture that part"],
  [redirect("/k/:id", "^/j/(?<id>.*)$"), "dest", "Write $id"],
  [redirect("/k/$2", "^/j/(.*)$"), "dest", "no group 2"],
  [{ src: "/admin*", status: 403 }, "src", "write /admin.*"],
  [{ src: "/admin/*", srcSyntax: "equals", status: 403 }, "src", "as a pattern"],
  [{ src: "/product.php?id=5", status: 403 }, "src", "condition on the query"],
  [{ src: "^https://a.test/b$", status: 403 }, "src", "condition on the host"],
  [{ src: "^blog$", status: 403 }, "src", "Put / first"],
  [host("^https://shop\\.test$"), "has.0.value", "Write shop.test"],
  [host("^shop\\.test:8080$"), "has.0.value", "Write shop.test"],
  [host("https?://.*\\.test"), "has.0.value", "no scheme"],
  [host({ inc: ["a.test", "b.test/"] }), "has.0.value", "Write b.test"],
  [host({ eq: "*.shop.test" }), "has.0.value", "regex .*\\.shop\\.test"],
  [host("^bücher\\.test$"), "has.0.value", "Write xn--bcher-kva.test"],
  [{ missing: [{ type: "cookie", key: "beta=1" }], status: 403 }, "missing.0.key", "name alone"],
  [{ has: [{ type: "header", key: "Set-Cookie" }], status: 403 }, "has.0.key", "response header"],
  [
    { transforms: [transform("response.headers", "delete", "Cookie")] },
    "transforms.0.target",
    "request header",
  ],
  [
    { missing: [{ type: "header", key: "x", value: "^\\$API$" }], status: 403 },
    "missing.0.value",
    "does not expand",
  ],
  [header("$MISSING", ["MISSING"]), "headers.x", "no variable MISSING"],
  [header("$api", ["api"]), "headers.x", "Write $API"],
  [header("$lower_key"), "headers.x", "--env lower_key"],
  [header("$TRIAL", ["TRIAL"]), "headers.x", "no value for production"],
  [header("Bearer $BROKEN", ["BROKEN"]), "headers.x", "line break"],
  [{ dest: "$BARE/a", env: ["BARE"] }, "dest", "Write https://$BARE"],
])("%j is a mistake at %s", (route, field, cure) => {
  const found = mistakes(route);
  expect(found).toEqual([{ field, message: expect.stringContaining(cure) }]);
  expect(found[0].message).not.toContain("s3cret");
});

test.each([
  [{ src: "/api/:rest*", dest: "https://api.test" }, "write https://api.test/:rest"],
  [header("$LIVE", ["LIVE"]), "no value for preview"],
  [{ src: "/admin/:path*", status: 403 }, "write :path(.*)?"],
])("%j may be meant", (route, cure) => {
  expect(mistakes(route)).toMatchObject([
    { isMinor: true, message: expect.stringContaining(cure) },
  ]);
});

test.each([
  redirect("https://example.test/a?b=*#c"),
  redirect("//cdn.test/a"),
  redirect("mailto:a@example.test"),
  redirect("tel:5550100"),
  redirect("?page=1"),
  redirect("/news/:path*", "/blog/:path*"),
  redirect("https://$1.example.test/", "^/(\\w+)/*$"),
  { dest: "index.html" },
  { src: "/blog/.*", dest: "$API/a", env: ["API"] },
  { src: "^/colou?r$", status: 410 },
  host("^(www\\.)?[^/:]+\\.test$"),
  { has: [{ type: "header", key: "host", value: "^a\\.test:8080$" }], status: 403 },
  { has: [{ type: "header", key: "X-Plan" }], ...header("$x-plan costs 5$") },
  header("$lower_key", ["lower_key"]),
])("%j is sound", (route) => {
  expect(mistakes(route)).toEqual([]);
});

test("a route lists the names that it mentions and does not capture", () => {
  const route = {
    src: "/:ID/:slug",
    has: [
      { type: "host", value: "(?<shop>.*)" },
      { type: "cookie", key: "beta" },
    ],
    dest: "$API/$ID/$slug/$1/$host/$shop/$beta/$lower_key",
  };
  expect(withVariables(route).env).toEqual(["API"]);
  expect(withVariables(route, { anyCase: true }).env).toEqual(["API", "lower_key"]);
});
