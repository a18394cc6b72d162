/** Which of a URL's parameters hold a credential. A name that is in doubt counts as one. */

/** Parts of a word that mark a credential, even run together with others, as in `jsessionid`. */
const SECRET_PART =
  /token|secret|pass|pwd|auth|sig|sess|jwt|credential|ticket|key|otp|nonce|hmac|e-?mail|saml|assertion|verifier/i;

/** Ordinary words that happen to hold such a part. They are struck out before a name is judged. */
const ORDINARY_WORD = new RegExp(
  [
    "author(?!i[sz])|authentic(?!at)",
    "key[-_]?(word|phrase|board|note|frame|pad|stone)",
    "(mon|tur|hoc|joc|don|whis|mic|hot|turn)key",
    "(sort|order|group|filter|facet|category|cache|meta|translation)[-_]?key",
    "design(?!ature)|(?<![a-z])(re|un)?(assign|consign|resign|ensign|callsign)",
    "(?<![a-z])sign(al|age|ificant|[-_]?(up|in|out))(?=s?(?![a-z]))|sight|sigma|insignia",
    "pass(enger|age|ion|ive)|(com|over|under|sur|tres)pass",
    "(ob|pos|as)sess|secretar|token(i[sz]|omic)|[fh]o?otp(rint|ath|ot)",
    "(token|session|ticket|e-?mail|auth|pass)[-_]?(type|count|format)$",
  ].join("|"),
  "g",
);

/** Codes that let someone in. Others, such as `zip_code`, choose a page. */
const SECRET_NAME =
  /^sid$|(access|verif[a-z]*|confirm[a-z]*|reset|login|invit[a-z]*|device|recovery)[-_]?code$/i;
/** Beside one of these, `code` and `state` are OAuth's (RFC 6749 §4.1). */
const OAUTH_NAME = /^(code|client_id|redirect_uri|response_type|error|iss|(id|access)_token)$/i;
const JWT = /^eyJ[\w-]+\.[\w-]+\./;

/** A country, a language or a currency. */
const SHORT_CODE = /^[a-z]{0,3}([-_][a-z]{2})?$/i;
/** A word such as `CA`, `open` or `Québec`, or a small number. */
const PLAIN_WORD = /^(\p{Lu}?\p{Ll}{0,15}|\p{Lu}{1,15}|\p{Lo}{1,15}|\d{1,3})$/u;
const MAX_PLAIN_WORDS = 5;

export type Parameter = [name: string, value: string];

function isPlain(value: string): boolean {
  const words = value.split(/[\s+,_.-]/);
  return words.length <= MAX_PLAIN_WORDS && words.every((word) => PLAIN_WORD.test(word));
}

function hasSecretName(name: string): boolean {
  if (SECRET_NAME.test(name)) return true;
  if (!SECRET_PART.test(name)) return false;
  const words = name.replace(/(?<=[a-z])(?=[A-Z])/g, "_").toLowerCase();
  // The name as it was sent may be a secret's in odd case, such as `toKen`.
  const parts = SECRET_PART.test(words) ? words : name.toLowerCase();
  return SECRET_PART.test(parts.replace(ORDINARY_WORD, " "));
}

/** `all` are the URL's parameters, decoded, since `code` and `state` are judged by their company too. */
export function isCredential([name, value]: Parameter, all: readonly Parameter[]): boolean {
  const isBeside = (pattern: RegExp) => all.some(([other]) => pattern.test(other));
  if (/^state$/i.test(name)) return !isPlain(value) || isBeside(OAUTH_NAME);
  if (/^code$/i.test(name)) return !SHORT_CODE.test(value) || isBeside(/^state$/i);
  return hasSecretName(name) || JWT.test(value);
}
