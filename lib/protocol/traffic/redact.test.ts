import { expect, test } from "vitest";
import { redactTarget } from "./redact";

const words = (text) => text.trim().split(/\s+/);

test.each(
  words(`author authors author_id authorName coauthor authority keyword keywords search_keyword keyWord
    keyboard monkey turkey hockey sort_key sortKey design designer design_id webDesign redesign assignee
    assigned_to signal signup sign-in insights passengers compass passage footprint assessment possession
    secretary ticket_type token_type zip_code countryCode page q`),
)("?%s= is recorded", (name) => {
  expect(redactTarget(`/a?${name}=ada1`)).toBe(`/a?${name}=ada1`);
});

test.each(
  words(`token access_token toKen csrftoken api_key apiKey apikey key rlkey keyid Key-Pair-Id AWSAccessKeyId
    X-Amz-Signature X-Amz-Credential X-Amz-Security-Token sig sign signed oauth_signature codesignature
    auth authorization authorisation authcode authentication author_token authorKey keyword_secret design_key
    password pass passcode pwd client_secret session sessionid PHPSESSID sid jwt otp totp nonce hmac
    email e-mail ticket x-vercel-protection-bypass SAMLResponse code_verifier reset_code %74oken`),
)("?%s= is hidden", (name) => {
  expect(redactTarget(`/a?page=2&${name}=ada1`)).toBe(`/a?page=2&${name}=(hidden)`);
});

test.each([
  "/stores?state=CA",
  "/stores?state=north-carolina&page=2",
  "/stores?state=New+York",
  "/stores?state=Qu%C3%A9bec",
  "/issues?state=in_progress",
  "/rates?code=EUR",
  "/in?next=%2Fposts%3Fauthor%3Dada",
])("%s is recorded whole", (target) => expect(redactTarget(target)).toBe(target));

test.each([
  ["/back?code=abc&state=xyz", "/back?code=(hidden)&state=(hidden)"],
  ["/back?state=af0ifjsldkj", "/back?state=(hidden)"],
  ["/back?state=kQzXbTwRpLmN", "/back?state=(hidden)"],
  ["/authorize?client_id=shop&state=xyz", "/authorize?client_id=shop&state=(hidden)"],
  ["/verify?code=481516", "/verify?code=(hidden)"],
  ["/in?next=%2Fback%3Fcode%3Dabc%26state%3Dxyz&a=1", "/in?next=(hidden)&a=1"],
  ["/in?next=token%3Dabc", "/in?next=(hidden)"],
  ["/a?t=eyJhbGciOiJub25lIn0.eyJhIjoxfQ.", "/a?t=(hidden)"],
  ["/cart;jsessionid=abc", "/cart;jsessionid=(hidden)"],
  ["/a;v=1?token=abc", "/a;v=(hidden)"],
])("%s is recorded as %s, however often it is redacted", (target, recorded) => {
  expect(redactTarget(target)).toBe(recorded);
  expect(redactTarget(recorded)).toBe(recorded);
});
