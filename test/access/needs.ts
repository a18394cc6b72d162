/**
 * What each REST route and server action asks of its caller. It is written out, not derived from the code,
 * so that a slip in an operation fails the walk.
 *
 * A key is `METHOD /path`, with `~` for `/api/selvedge`, or an action's name. The walk makes the least input
 * that the schema accepts, and a value here adds to that; it may be a function of `known` in `world.ts`.
 * A GET that is not listed needs `team:read`.
 */
const RULE = { route: { name: "Walk", route: { src: "/a", dest: "/b" } } };
const REDIRECT = { redirect: { source: "/a", destination: "/b" } };
const VARIABLES = { variables: [{ key: "WALK", value: "1", target: ["preview"] }] };
const DOMAIN = { name: "walk.example.test" };
const PREVIEW = { target: "preview" };
const deploy = (environment) => (known) => ({ environment, originUrl: known.originUrl });

export const NEEDS = {
  /** Nobody need be signed in: it is public, or a secret in the request is the authority and has tests of its own. */
  nothing: {
    "GET /.well-known/jwks": {},
    "GET /.well-known/openid-configuration": {},
    "POST /integrations/sso/token": {},
    "POST /oauth/access_token": {},
    "GET ~/clock": {},
    "GET ~/openapi.json": {},
    "GET ~/sso/callback": {},
    "POST ~/recovery": {},
    "POST ~/session": {},
    beginSsoAction: {},
    completeSetupAction: {},
    recoverAccountAction: {},
    signOutAction: {},
    signUpAction: {},
  },
  /** Any person, with any token. */
  "signed-in": {
    "GET /teams": {},
    "GET /user": {},
  },
  /** Any person, for themselves, but not with a narrowed token. */
  account: {
    "POST /teams": {},
    "POST ~/invitations/accept": {},
    "GET ~/tokens": {},
    "POST ~/tokens": {},
    "DELETE ~/tokens/{id}": {},
    acceptInvitationAction: {},
    changePasswordAction: {},
    createTeamAction: {},
    createTokenAction: {},
    renameAccountAction: {},
    revokeTokenAction: {},
    signOutEverywhereAction: {},
  },
  /** Any member, with any token. */
  "look-up": {
    "GET /teams/{team}": {},
    "GET /projects": {},
    "GET /projects/{project}": {},
    "GET /projects/{project}/custom-environments": {},
    "GET ~/projects": {},
    "GET ~/projects/{project}": {},
  },
  "team:read": {
    "GET /projects/{project}/domains/{name}": DOMAIN,
    "POST ~/projects/{project}/routes/test": { url: "/" },
    previewRuleAction: RULE,
    sendRequestAction: {},
    testRequestAction: { url: "/" },
  },
  "team:manage": {
    "PATCH /teams/{team}": {},
    "DELETE /teams/{team}": {},
    deleteTeamAction: {},
    updateTeamAction: {},
  },
  "members:manage": {
    "POST /teams/{team}/members": {},
    "PATCH /teams/{team}/members/{userId}": {},
    "DELETE /teams/{team}/members/{userId}": {},
    "DELETE /teams/{team}/invites/{id}": {},
    changeRoleAction: {},
    inviteMembersAction: {},
    removeMemberAction: {},
    revokeInvitationAction: {},
  },
  "activity:read": {
    "GET ~/activity": {},
    "GET ~/activity/export": {},
  },
  "project:write": {
    "POST /projects": {},
    "POST ~/projects": {},
    "PATCH /projects/{project}": {},
    "POST /projects/{project}/alias": {},
    "POST /projects/{project}/domains": DOMAIN,
    "PATCH /projects/{project}/domains/{name}": DOMAIN,
    "DELETE /projects/{project}/domains/{name}": DOMAIN,
    "POST /projects/{project}/env": {},
    "PATCH /projects/{project}/env/{id}": {},
    "DELETE /projects/{project}/env/{id}": {},
    addDomainAction: DOMAIN,
    addVariablesAction: VARIABLES,
    createProjectAction: {},
    removeDomainAction: DOMAIN,
    removeVariableAction: {},
    updateDomainAction: DOMAIN,
    updateProjectAction: {},
    updateVariableAction: {},
  },
  "project:delete": {
    "DELETE /projects/{project}": {},
    deleteProjectAction: {},
  },
  "deploy:preview": {
    "POST ~/projects/{project}/deployments": deploy("preview"),
    "POST ~/projects/{project}/files": {},
    "POST ~/projects/{project}/files/missing": { hashes: [] },
    createDeploymentAction: deploy("preview"),
  },
  "deploy:production": {
    "POST ~/projects/{project}/deployments": deploy("production"),
    "POST ~/projects/{project}/promote": {},
    "POST ~/projects/{project}/rollback": {},
    createDeploymentAction: deploy("production"),
    promoteDeploymentAction: {},
    rollBackAction: {},
  },
  "purge:preview": {
    "POST /edge-cache/invalidate-by-tags": PREVIEW,
    "POST /edge-cache/dangerously-delete-by-tags": PREVIEW,
    "POST ~/projects/{project}/purges": PREVIEW,
    purgeCacheAction: PREVIEW,
  },
  "purge:production": {
    "POST /edge-cache/invalidate-by-tags": {},
    "POST /edge-cache/dangerously-delete-by-tags": {},
    "POST /edge-cache/invalidate-by-src-images": {},
    "POST /edge-cache/dangerously-delete-by-src-images": {},
    "POST /edge-cache/purge-all": {},
    "DELETE /data-cache/purge-all": {},
    "POST ~/projects/{project}/purges": {},
    purgeCacheAction: {},
  },
  "routes:stage": {
    "POST /projects/{project}/routes": RULE,
    "PUT /projects/{project}/routes": {},
    "DELETE /projects/{project}/routes": {},
    "PATCH /projects/{project}/routes/{routeId}": RULE,
    "POST /projects/{project}/routes/generate": {},
    "POST /projects/{project}/routes/versions": { action: "discard" },
    "PUT /bulk-redirects": {},
    "PATCH /bulk-redirects": REDIRECT,
    "DELETE /bulk-redirects": { redirects: ["/a"] },
    "POST /bulk-redirects/restore": { redirects: ["/a"] },
    "POST /bulk-redirects/versions": { action: "discard" },
    "DELETE ~/projects/{project}/redirects": { redirects: ["/a"] },
    "POST ~/projects/{project}/redirects/import": {},
    "POST ~/projects/{project}/redirects/versions": { action: "discard" },
    addRuleAction: RULE,
    changeVersionAction: { action: "discard" },
    deleteRedirectsAction: { redirects: ["/a"] },
    deleteRulesAction: {},
    draftRuleAction: {},
    revertRedirectsAction: { redirects: ["/a"] },
    saveRedirectAction: REDIRECT,
    updateRedirectsVersionAction: { action: "discard" },
    updateRuleAction: RULE,
  },
  "routes:publish": {
    "POST /projects/{project}/routes/versions": { action: "promote" },
    "POST /bulk-redirects/versions": { action: "promote" },
    "POST ~/projects/{project}/redirects/versions": { action: "restore" },
    changeVersionAction: { action: "restore" },
    updateRedirectsVersionAction: { action: "promote" },
  },
  "env:read": {
    "GET /projects/{project}/env": {},
    "GET /env/pull/{project}/{target}": {},
  },
  "clock:advance": {
    "POST ~/clock": {},
  },
};
