/** Files as other products export them. */

function wordPressItem(url, target, flags = {}, more = {}) {
  return {
    id: 1,
    url,
    match_url: url,
    match_data: {
      source: {
        flag_query: "exact",
        flag_case: true,
        flag_trailing: false,
        flag_regex: false,
        ...flags,
      },
    },
    action_code: 301,
    action_type: "url",
    action_data: { url: target },
    match_type: "url",
    title: "",
    hits: 302,
    regex: false,
    group_id: 1,
    position: 0,
    last_access: "-",
    enabled: true,
    ...more,
  };
}

export const SAMPLES = {
  wordPressCsv: String.raw`source,target,regex,code,type,hits,title,status
"/café/","/menu/",0,301,"url",302,"Menu, spring","active"
"/sale","https://shop.test/sale",0,302,"url",0,"","active"
"/off","/on",0,301,"url",0,"","disabled"
"^/(\d{4})/(.*)$","/archive/$1/$2",1,308,"url",7,"","active"
"/gone","",0,410,"error",1,"","active"
"/?p=12","/hello",0,301,"url",0,"","active"
"/sale","/never",0,301,"url",0,"","active"
"^/wiki","/help",1,301,"url",0,"","active"
`,
  wordPressJson: JSON.stringify(
    {
      plugin: { version: "5.5.2", date: "Mon, 02 Mar 2026 09:00:00 +0000" },
      groups: [
        { id: 1, name: "Redirections", redirects: 5, module_id: 1, enabled: true },
        { id: 2, name: "Old", redirects: 1, module_id: 1, enabled: false },
      ],
      redirects: [
        wordPressItem("/café/", "/menu/", { flag_trailing: true, flag_query: "pass" }),
        wordPressItem("/Case", "/case", { flag_case: false }, { action_code: 307 }),
        wordPressItem("/off", "/on", {}, { enabled: false }),
        wordPressItem("/grouped", "/on", {}, { group_id: 2 }),
        wordPressItem("/tag/(.*)", "/topics/$1", { flag_regex: true }, { regex: true }),
        wordPressItem("/in", "", {}, { match_type: "login", action_data: { logged_in: "/me" } }),
      ],
    },
    null,
    2,
  ),
  shopify: `Redirect from,Redirect to
/products/café,/products/coffee
/pages/old,https://shop.test/pages/new
/item.php?id=5,/products/five
`,
  netlify: `# Moves, from the old site
/café            /menu
/sale            https://shop.test/sale   302!  # until May
/blog/*          /journal/:splat
/news/:year/:id  /n/:year-:id             301
/store id=:id    /items/:id               301
/store           /items
/                /de                      302  Country=de,at
/api/*           https://api.test/:splat  200
/gone            /404.html                410
/café            /never
http://web.test/*  https://web.test/:splat  301!
https://old.test/* https://web.test/:splat  301!
/admin/*         /login                   302  Role=admin
/*               /index.html              200
`,
  cloudflare: `web.test/café,https://web.test/menu
web.test/sale,https://shop.test/sale,302,TRUE,FALSE,FALSE,FALSE
web.test/docs/,https://docs.test/,308,,,TRUE,TRUE
web.test/docs/v1,https://docs.test/old,,,,TRUE,
old.test,https://web.test/,301,,TRUE,,
`,
  spreadsheet: `Owner,Old WordPress URL,Done,New Docs URL
Sales,/café,yes,/menu
Support,/faq,no,https://help.test/
`,
};
