// The style sheet of a report.
import { markup } from "./html";

export const STYLE = markup`
body { font: 15px/1.5 system-ui, sans-serif; color: #1c2430; background: #fff; max-width: 1120px; margin: 0 auto; padding: 24px; overflow-wrap: anywhere }
h1 { font-size: 24px; margin: 0 0 12px }
h2 { font-size: 18px; margin: 32px 0 4px }
.lead { font-size: 17px; margin: 10px 0; max-width: 50em }
.note, figcaption span, th, dt { color: #566170 }
.note { margin: 0 0 12px }
.warnings { background: #fff4e0; border-left: 4px solid #d98200; padding: 4px 16px }
.warnings h2 { margin: 8px 0 0 }
ul, ol { padding-left: 20px }
.figures { display: grid; gap: 16px 24px; grid-template-columns: repeat(auto-fill, minmax(min(100%, 420px), 1fr)) }
.three { grid-template-columns: repeat(auto-fill, minmax(min(100%, 300px), 1fr)) }
figure { margin: 0 }
figcaption { font-weight: 600; margin: 12px 0 4px }
figcaption span { display: block; font-weight: 400; font-size: 13px }
svg, img { display: block; width: 100% }
svg { font-size: 12px; fill: #566170; overflow: visible }
img { image-rendering: pixelated; outline: 1px solid #d5dae1 }
.scroll { overflow-x: auto }
table { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums; overflow-wrap: break-word }
th, td { text-align: left; padding: 3px 16px 3px 0; border-bottom: 1px solid #e6e9ee }
td:first-child { overflow-wrap: anywhere; min-width: 9em }
td:has(.bar) { white-space: nowrap }
.bar { display: inline-block; width: min(9vw, 100px); height: 10px; background: #eef1f5 }
.bar i { display: block; height: 100%; background: #2f6db3 }
.bar.alarm i { background: #d1492e }
dl { display: grid; grid-template-columns: max-content 1fr; gap: 2px 24px }
dd { margin: 0 }

.map table { width: auto; border-collapse: separate; border-spacing: 0; font-size: 12px }
.map th, .map td { padding: 1px 5px; border: solid #fff; border-width: 0 1px 1px 0; white-space: nowrap; text-align: right }
.map td { background: #f4f6f8; color: #566170; cursor: default }
.map thead th { white-space: normal; vertical-align: bottom }
.upright thead span { writing-mode: vertical-rl; transform: rotate(180deg); display: inline-block; white-space: nowrap }
.map th:first-child { position: sticky; left: 0; background: #fff; max-width: 30vw; overflow: hidden; text-overflow: ellipsis }
.map td.count { background: #fff; color: #b82418; font-weight: 600 }
.map td[title]:hover, .map td:focus { outline: 2px solid #1c2430; outline-offset: -2px }
.map td:focus::after { content: attr(title); position: fixed; inset: auto 0 0; z-index: 1; padding: 12px 16px; background: #1c2430; color: #fff; font: 15px/1.4 system-ui, sans-serif; text-align: left; white-space: normal }
.keys { font-size: 12px; margin: 0 0 8px; line-height: 2 }
.keys .group { display: inline-block; margin-right: 14px }
.keys .group span { padding: 2px 6px }
:is(.map, .keys) .high0 { background: #fcebe8 }
:is(.map, .keys) .high1 { background: #f5a99c; color: #1c2430 }
:is(.map, .keys) .high2 { background: #d1492e; color: #fff }
:is(.map, .keys) .high3 { background: #921a10; color: #fff }
:is(.map, .keys) .low0 { background: #e3edfa }
:is(.map, .keys) .low1 { background: #9cc0ee; color: #1c2430 }
:is(.map, .keys) .low2 { background: #2f6db3; color: #fff }
:is(.map, .keys) .low3 { background: #123c75; color: #fff }
:is(.map, .keys) .filled { background: #ffeb9c; color: #1c2430; font-style: italic }
:is(.map, .keys) .gap { background: #c9ced6 }
:is(.map, .keys) .word { background: #6b3fa0; color: #fff }

.heat { display: grid; grid-template: 76px auto auto / 84px 1fr; font-size: 11px; color: #566170; padding-right: 28px }
.heat > div { position: relative }
.across span, .down span { position: absolute; white-space: nowrap; line-height: 1 }
.across { grid-area: 1 / 2 }
.across span { bottom: 0; transform: rotate(-55deg); transform-origin: 0 50% }
.down { grid-area: 2 / 1 }
.down span { right: 4px; transform: translateY(-50%) }
.cells { grid-area: 2 / 2 }
.cells svg { position: absolute; inset: 0; height: 100%; fill: transparent }
.cells path:hover { fill: #1c243040 }
.scale { grid-area: 3 / 2; display: flex; justify-content: space-between; margin-top: 8px; padding-top: 11px; background: linear-gradient(90deg, #1854a0, #fff, #b82418) top / 100% 10px no-repeat }

@media (max-width: 520px) {
  body { padding: 14px }
  svg { font-size: 15px }
  table { font-size: 13px }
  th, td { padding-right: 8px }
  dl { column-gap: 12px }
}
`;
