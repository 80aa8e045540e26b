"use strict";

const BATCH = 12;
const [list, search, sort, count, more] = ["cards", "search", "sort", "count", "more"].map((id) => document.getElementById(id));
const cards = JSON.parse(document.getElementById("data").textContent);
cards.forEach((card, place) => {
  card.id ||= String(place + 1);
  card.exact = new Set([...card.terms, `id:${card.id}`, `id:${card.id.split(".").pop()}`].map((term) => term.toLowerCase()));
  card.text = [card.id, card.words.join(""), ...card.terms.filter((term) => !isExact(term))].join(" ").toLowerCase();
});

// The cards that pass the search, and how many of them are on the page.
let view = { found: [], shown: 0, busy: false };

// Roles, ids and errors match whole, so that :op1 does not find :op10.
function isExact(term) {
  return /^(:|id:|missing:|extra:)./.test(term);
}

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

async function unpack(packed) {
  const bytes = Uint8Array.from(atob(packed), (char) => char.charCodeAt(0));
  return new Response(new Response(bytes).body.pipeThrough(new DecompressionStream("deflate"))).json();
}

function drawWords(words) {
  const strip = element("div", "words");
  words.forEach((text, place) => {
    const word = element("span", "word", element("bdi", "", ...Array.from(text, (char) => element("span", "", char))));
    word.dataset.number = place + 1;
    strip.append(word);
  });
  strip.lang = "zh";
  return strip;
}

function drawFigure([caption, svg]) {
  const figure = element("figure");
  // The only markup that is parsed here; the text in it was escaped when it was drawn.
  figure.innerHTML = svg;
  figure.firstChild.setAttribute("lang", "zh");
  figure.style.setProperty("--width", `${figure.firstChild.getAttribute("width")}px`);
  if (caption) figure.prepend(element("figcaption", "", caption));
  return figure;
}

async function drawCard(card) {
  const figures = card.figures.map(([name, value]) => element("span", "", `${name} `, element("b", "", value)));
  const heading = element("div", "heading", element("h2", "", card.id), ...figures);
  const pictures = element("div", "pictures", ...(await unpack(card.pictures)).map(drawFigure));
  return element("article", "", heading, drawWords(card.words), pictures);
}

async function showMore(replace) {
  const mine = view;
  if (mine.busy) return;
  mine.busy = true;
  const drawn = await Promise.all(mine.found.slice(mine.shown, mine.shown + BATCH).map(drawCard));
  if (mine !== view) return;
  if (replace) list.replaceChildren();
  list.append(...drawn);
  // A graph too wide for the window opens at its top node.
  for (const figure of drawn.flatMap((card) => [...card.querySelectorAll("figure")])) {
    const top = figure.querySelector(".camr-top");
    if (top) figure.scrollLeft = top.getBoundingClientRect().x - figure.getBoundingClientRect().x - figure.clientWidth / 2;
  }
  mine.shown += drawn.length;
  mine.busy = false;
  more.hidden = mine.shown === mine.found.length;
  const total = `${cards.length.toLocaleString("en")} sentence${cards.length === 1 ? "" : "s"}`;
  count.value = mine.found.length === cards.length ? total : `${mine.found.length.toLocaleString("en")} of ${total}`;
  if (!mine.found.length) list.append(element("p", "", "No sentence to show."));
}

function refresh() {
  const terms = search.value.toLowerCase().split(/\s+/).filter(Boolean);
  const found = cards.filter((card) => terms.every((term) => (isExact(term) ? card.exact.has(term) : card.text.includes(term))));
  const sign = sort.value.startsWith("-") ? -1 : 1;
  const key = sort.value.replace("-", "");
  if (key) found.sort((one, other) => sign * ((one.keys[key] ?? 1) - (other.keys[key] ?? 1)));
  view = { found, shown: 0, busy: false };
  scrollTo(0, Math.min(scrollY, document.querySelector("header").offsetHeight));
  showMore(true);
}

// The anchor x1_x2_3 is word 1 and character 3 of word 2.
function pieces(part) {
  return (part.dataset.anchor ?? "").split("x").slice(1).map((piece) => piece.split("_").filter(Boolean).map(Number));
}

function alignedWords(part, card) {
  const words = card.querySelectorAll(".words bdi");
  return pieces(part).flatMap(([number, ...chars]) => {
    const word = words[number - 1];
    const letters = chars.map((char) => word?.children[char - 1]).filter(Boolean);
    return letters.length ? letters : (word ?? []);
  });
}

function light(target) {
  for (const lit of list.querySelectorAll(".lit")) lit.classList.remove("lit");
  const source = target?.closest("g[tabindex], .word");
  if (!source) return;
  const card = source.closest("article");
  let lit;
  if (source.matches(".word")) {
    const number = Number(source.dataset.number);
    const parts = [...card.querySelectorAll("[data-anchor]")];
    lit = [source.firstChild, ...parts.filter((part) => pieces(part).some(([word]) => word === number))];
  } else {
    lit = [...alignedWords(source, card), ...card.querySelectorAll(`[data-twin="${source.dataset.twin}"]`)];
  }
  for (const part of lit) part.classList.add("lit");
}

list.addEventListener("pointerover", ({ target }) => light(target.closest("g[tabindex], .word") ?? document.activeElement));
list.addEventListener("pointerleave", () => light(document.activeElement));
list.addEventListener("focusin", ({ target }) => light(target));
list.addEventListener("focusout", () => light(null));
search.addEventListener("input", refresh);
sort.addEventListener("change", refresh);
more.addEventListener("click", () => showMore(false));
for (const button of document.querySelectorAll("[data-search]")) {
  button.addEventListener("click", () => {
    search.value = button.dataset.search;
    refresh();
  });
}
new IntersectionObserver((entries) => entries.at(-1).isIntersecting && showMore(false), { rootMargin: "600px" }).observe(more);
refresh();
