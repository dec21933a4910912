"use strict";
// Everything is in the page already. This only marks, hides and names it.
const menus = [...document.querySelectorAll("nav select")];
const tip = document.getElementById("tip");
let chosen = "";
let hovered = null;

function choose(number) {
  chosen = number;
  for (const menu of menus) {
    menu.value = number;
    if (menu.selectedIndex < 0) menu.value = "";
  }
  for (const element of document.querySelectorAll("[data-of]")) {
    const things = element.dataset.of;
    const belongs = things.split(" ").includes(number);
    element.classList.toggle("chosen", number !== "" && belongs);
    element.classList.toggle("other", number !== "" && things !== "" && !belongs);
  }
}

// The browser would show the title a second time, so it is taken out while ours is there.
function hover(mark) {
  if (hovered && hovered.mark === mark) return;
  if (hovered) hovered.mark.prepend(hovered.title);
  hovered = mark && { mark, title: mark.querySelector("title") };
  tip.hidden = !hovered;
  if (hovered) {
    tip.textContent = hovered.title.textContent;
    hovered.title.remove();
  }
}

for (const menu of menus) menu.addEventListener("change", () => choose(menu.value));
document.getElementById("all").addEventListener("click", () => choose(""));
document.addEventListener("keydown", (event) => event.key === "Escape" && choose(""));
document.addEventListener("click", (event) => {
  const element = event.target.closest("g[data-of], tr[data-of]");
  if (!element || String(getSelection())) return;
  const first = element.dataset.of.split(" ")[0];
  choose(first === chosen ? "" : first);
});
document.addEventListener("pointermove", (event) => {
  hover(event.target.closest("g[data-of]"));
  const room = document.documentElement.clientWidth - tip.offsetWidth - 4;
  const isLow = event.clientY + 18 + tip.offsetHeight > innerHeight;
  tip.style.left = `${Math.max(Math.min(event.clientX + 12, room), 0)}px`;
  tip.style.top = `${event.clientY + (isLow ? -8 - tip.offsetHeight : 18)}px`;
});
document.querySelector("nav").hidden = false;
