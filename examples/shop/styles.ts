export const STYLES = `
:root { color-scheme: light dark; --paper: light-dark(#faf7f2, #171513); --ink: light-dark(#241f1a, #f0eae1); --soft: light-dark(#6b6258, #aba194); --line: light-dark(#e4ddd1, #35302a); }
* { box-sizing: border-box; }
body { max-width: 62rem; margin: 0 auto; padding: 0 1.25rem; background: var(--paper); color: var(--ink); font: 1rem/1.55 system-ui, sans-serif; }
header, footer { display: flex; flex-wrap: wrap; gap: .25rem 1rem; justify-content: space-between; align-items: baseline; padding: 1.25rem 0; color: var(--soft); font-size: .875rem; }
header { border-bottom: 1px solid var(--line); }
footer { margin-top: 3rem; border-top: 1px solid var(--line); }
header a, h1, h2 { color: var(--ink); font-family: Georgia, serif; font-weight: 400; }
header a { font-size: 1.35rem; text-decoration: none; }
h1 { margin: 2rem 0 .25rem; font-size: 2.25rem; line-height: 1.15; }
h2 { margin: 0; font-size: 1.15rem; }
p { margin: .5rem 0; color: var(--soft); }
a { color: inherit; }
code { padding: .1em .35em; border-radius: .25rem; background: var(--line); color: var(--ink); font-size: .9em; }
.grid { display: grid; grid-template-columns: repeat(auto-fill, minmax(16rem, 1fr)); gap: 2rem 1.5rem; margin-top: 2rem; }
.grid a { text-decoration: none; }
.row { display: flex; justify-content: space-between; align-items: baseline; margin-top: .75rem; }
.cloth { aspect-ratio: 3 / 2; border-radius: .5rem; border-right: 6px solid #fff; box-shadow: 0 0 0 1px var(--line); background: repeating-linear-gradient(color-mix(in srgb, var(--warp) 55%, transparent) 0 var(--stripe), transparent 0 calc(var(--stripe) * 2)), repeating-linear-gradient(90deg, color-mix(in srgb, var(--warp) 55%, transparent) 0 var(--stripe), transparent 0 calc(var(--stripe) * 2)), var(--weft); }
.product { display: grid; grid-template-columns: repeat(auto-fit, minmax(18rem, 1fr)); gap: 0 2.5rem; align-items: center; margin-top: 2.5rem; }
.price { color: var(--ink); font-size: 1.5rem; }
form { margin-top: 1.5rem; padding-top: 1.25rem; border-top: 1px solid var(--line); }
label { display: block; margin-bottom: .35rem; font-size: .875rem; }
input, button { padding: .5rem .85rem; border: 1px solid var(--soft); border-radius: .375rem; font: inherit; }
input { width: 8rem; background: none; }
button { border-color: var(--ink); background: var(--ink); color: var(--paper); cursor: pointer; }
`;
