// Keeps a page current, and adds small comforts to forms. Every page also works without it.
"use strict";

const PAUSE_MS = 2000;
const PATIENCE_MS = 15000;
const root = document.documentElement;
const beat = document.querySelector("[data-stamp]");
const served = new Map();
let timer, isAsking, answeredAt = Date.now();

const regions = (page) => page.querySelectorAll("[data-live][id]");

function isInUse(region) {
  const typing = document.activeElement.matches("input:not([type=checkbox]), select, textarea");
  // A button that is replaced between press and release loses its click.
  const isHeld = region.querySelector("[data-edited], [aria-busy], a:active, button:active");
  return isHeld || (typing && region.contains(document.activeElement));
}

function replace(region, fresh) {
  const controls = (parent) => [...parent.querySelectorAll("a, button, summary")];
  const focused = controls(region).find((control) => control === document.activeElement);
  const scrolled = [...region.querySelectorAll(".scroll")].map((box) => box.scrollLeft);
  for (const details of region.querySelectorAll("details[id]")) {
    fresh.querySelector(`#${CSS.escape(details.id)}`)?.toggleAttribute("open", details.open);
  }
  region.replaceWith(fresh);
  fresh.querySelectorAll(".scroll").forEach((box, index) => (box.scrollLeft = scrolled[index] ?? 0));
  // Only the very same control, or the next key press could acknowledge another alert.
  const identity = (control) => control.outerHTML + control.form?.getAttribute("action");
  if (focused) controls(fresh).find((control) => identity(control) === identity(focused))?.focus({preventScroll: true});
}

function update(page) {
  let isWhole = true;
  for (const fresh of regions(page)) {
    const region = document.getElementById(fresh.id);
    if (!region || served.get(fresh.id) === fresh.outerHTML) continue;
    if (isInUse(region)) {
      isWhole = false;
    } else {
      served.set(fresh.id, fresh.outerHTML);
      replace(region, fresh);
    }
  }
  // Logging in to another plant, in any tab, renews the session and its CSRF token.
  const csrf = page.querySelector("[name=csrf]")?.value;
  if (csrf) document.querySelectorAll("[name=csrf]").forEach((field) => (field.value = csrf));
  if (isWhole) beat.dataset.stamp = page.querySelector("[data-stamp]").dataset.stamp;
}

async function poll() {
  if (isAsking) return;
  clearTimeout(timer);
  isAsking = true;
  const began = performance.now();
  const asking = new AbortController();
  const deadline = setTimeout(() => asking.abort(), PATIENCE_MS);
  try {
    const reply = await fetch(location.href, {headers: {"X-Stamp": beat.dataset.stamp}, signal: asking.signal});
    if (reply.status === 200) update(new DOMParser().parseFromString(await reply.text(), "text/html"));
    root.dataset.connection = reply.ok ? "live" : reply.status === 401 ? "out" : "lost";
    if (reply.ok) answeredAt = Date.now();
  } catch {
    root.dataset.connection = "lost";
  }
  clearTimeout(deadline);
  isAsking = false;
  // A page that is slow to draw asks less often.
  const pause = Math.min(Math.max(PAUSE_MS, 3 * (performance.now() - began)), 10000);
  if (!document.hidden) timer = setTimeout(poll, pause);
}

function wake() {
  if (document.hidden) return;
  if (Date.now() - answeredAt > 2 * PATIENCE_MS && root.dataset.connection === "live") root.dataset.connection = "waking";
  poll();
}

if (beat) {
  regions(document).forEach((region) => served.set(region.id, region.outerHTML));
  root.dataset.connection = "live";
  timer = setTimeout(poll, PAUSE_MS);
  document.addEventListener("visibilitychange", wake);
  addEventListener("online", wake);
}

// On a phone the menu and the tabs scroll sideways.
for (const current of document.querySelectorAll("nav > [aria-current=page]")) {
  const menu = current.parentElement;
  menu.scrollLeft = current.offsetLeft + (current.offsetWidth - menu.clientWidth) / 2;
}

// The newest months are at the right.
for (const box of document.querySelectorAll(".scroll.to-end")) box.scrollLeft = box.scrollWidth;

document.addEventListener("input", ({target}) => {
  const isEdited = target.type === "checkbox" ? target.checked !== target.defaultChecked : true;
  target.toggleAttribute("data-edited", isEdited);
});

document.addEventListener("change", ({target}) => {
  if (target.type === "file" && target.dataset.maxBytes) {
    target.setCustomValidity(target.files[0]?.size > Number(target.dataset.maxBytes) ? target.dataset.tooLarge : "");
    target.reportValidity();
  }
});

// A double click must not declare or print twice. A download leaves the page open, so the form is freed again.
document.addEventListener("submit", (event) => {
  const form = event.target;
  if (form.method !== "post") return;
  if (form.hasAttribute("aria-busy")) return event.preventDefault();
  form.setAttribute("aria-busy", "true");
  setTimeout(() => form.removeAttribute("aria-busy"), form.matches("[data-download]") ? 2000 : 60000);
});

addEventListener("pageshow", () => {
  document.querySelectorAll("form[aria-busy]").forEach((form) => form.removeAttribute("aria-busy"));
});

document.addEventListener("click", ({target}) => {
  document.querySelectorAll(".menu[open]").forEach((menu) => (menu.open = menu.contains(target)));
  if (target.dataset.copy) {
    // The clipboard API is missing over plain HTTP.
    document.getElementById(target.dataset.copy).select();
    if (document.execCommand("copy")) target.textContent = target.dataset.copied;
  }
  if (target.closest("[data-back]")) history.back();
  if (target.closest("[data-full-screen]")) document.fullscreenElement ? document.exitFullscreen() : root.requestFullscreen();
});
