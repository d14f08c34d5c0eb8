// The packing station. Scans wait in the browser's storage and go to the server one at a time, each until it is answered.
"use strict";

(() => {
  const POLL_MS = 1000;
  const PATIENCE_MS = 30000;
  // Pitch in Hz and length in seconds.
  const SOUNDS = {
    good: [[1320, 0.09]], closed: [[880, 0.1], [1100, 0.1], [1320, 0.2]], plain: [[660, 0.04]],
    ask: [[660, 0.14], [880, 0.14]], bad: [[200, 0.3], [160, 0.5]], held: [[200, 0.3], [160, 0.5]],
  };
  const part = (id) => document.getElementById(id);
  const page = part("station").dataset;
  const setup = JSON.parse(page.setup);
  const store = `carbonline/station/${page.plant}/${setup.station}`;
  const queue = JSON.parse(localStorage.getItem(store) ?? "[]");
  const paperSize = new CSSStyleSheet();
  const said = (text) => text?.[page.lang] ?? text ?? "";
  const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
  const made = (tag, textContent) => Object.assign(document.createElement(tag), {textContent});
  let audio, latest, stop, isSending, isLoaded, recent = [], answered = 0, quietAt = 0;

  function sound(tone) {
    audio ??= new AudioContext();
    audio.resume();
    // A refusal is never drowned by the scans that follow it.
    if (audio.currentTime < quietAt) return;
    let at = audio.currentTime;
    for (const [frequency, length] of SOUNDS[tone]) {
      const note = new OscillatorNode(audio, {type: "square", frequency});
      note.connect(new GainNode(audio, {gain: 0.2})).connect(audio.destination);
      note.start(at);
      note.stop(at + length);
      at += length + 0.03;
    }
    if (tone === "bad") quietAt = at;
  }

  function draw() {
    // Pieces can be taken out of packs while labels are stopped.
    const isAside = /^(removing|confirm_|taken_out|emptied)/.test(latest?.outcome ?? "");
    const shown = (isAside ? latest : stop ?? latest) ?? {tone: "plain", word: page.ready};
    Object.assign(part("signal").dataset, {tone: shown.tone, outcome: shown.outcome ?? ""});
    for (const key of ["word", "name", "text"]) part(key).textContent = said(shown[key]);
    part("call").hidden = shown !== stop && shown.outcome !== "stopped";
    part("recent").replaceChildren(...recent.map((answer) => {
      const row = made("li", "");
      row.dataset.tone = answer.tone;
      row.append(made("b", said(answer.word)), made("span", answer.name));
      return row;
    }));
  }

  function drawPack(pack) {
    if (!setup.pack) return;
    part("count").textContent = pack?.count ?? 0;
    part("packed").textContent = pack && pack.product !== setup.product ? pack.product : "";
    if (setup.count) part("progress").value = pack?.count ?? 0;
  }

  function keep() {
    localStorage.setItem(store, JSON.stringify(queue));
    part("waiting").hidden = queue.length < 2;
    part("waiting").lastElementChild.textContent = queue.length;
  }

  // Null where it is worth asking again.
  async function ask(url, options) {
    let status = 0, body = null;
    try {
      const reply = await fetch(url, {...options, cache: "no-store", signal: AbortSignal.timeout(PATIENCE_MS)});
      body = reply.status === 500 ? {} : await reply.json();
      status = reply.status;
    } catch {}
    const isOut = status === 401 || status === 403;
    const isLost = status === 0 || status > 500;
    if ((isOut || isLost) && part("out").hidden && part("lost").hidden) sound("bad");
    part("out").hidden = !isOut;
    part("lost").hidden = !isLost;
    if (isOut || isLost) return null;
    return status === 200 ? body : {outcome: "refused", tone: "bad", word: page.refused, text: body.refused?.[0] ?? page.failed};
  }

  async function printPicture({svg, width_mm, height_mm}) {
    const picture = Object.assign(new Image(), {src: `data:image/svg+xml,${encodeURIComponent(svg)}`});
    await picture.decode();
    paperSize.replaceSync(`@page { size: ${width_mm}mm ${height_mm}mm; margin: 0 } #paper { width: ${width_mm}mm; height: ${height_mm}mm }`);
    part("paper").replaceChildren(picture);
    const isPrinted = await new Promise((resolve) => {
      addEventListener("afterprint", () => resolve(true), {once: true});
      print();
      // A browser may ignore the request without a word, which must not hold up the scans behind it.
      setTimeout(resolve, PATIENCE_MS, false);
    });
    if (!isPrinted) take({outcome: "refused", tone: "bad", word: page.refused, name: latest?.name, text: page.unprinted});
    // Or the browser's own Print would give a copy that nothing checked or recorded.
    part("paper").replaceChildren();
  }

  async function send() {
    if (isSending) return;
    isSending = true;
    try {
      while (queue.length) {
        const headers = {"Content-Type": "application/json", "X-CSRF-Token": page.csrf};
        const answer = await ask(`/v1/station/scans?plant=${page.plant}`, {method: "POST", headers, body: JSON.stringify(queue[0])});
        if (answer) take({name: queue[0].code, ...answer});
        if (!answer || answer.outcome === "wait") {
          await sleep(POLL_MS);
          continue;
        }
        for (const picture of answer.pictures ?? []) await printPicture(picture);
        queue.shift();
        keep();
      }
    } finally {
      isSending = false;
    }
  }

  function take(answer) {
    answered += 1;
    if (answer.outcome !== "wait" || latest?.outcome !== "wait") sound(answer.tone);
    // A double scan leaves the question or the result before it on the screen.
    if (answer.outcome !== "passed" || !latest) latest = answer;
    if (answer.outcome !== "wait") recent = [answer, ...recent].slice(0, Number(page.recent));
    if (answer.tone === "good") stop = null;
    if ("pack" in answer) drawPack(answer.pack);
    draw();
    // Two successes in a row must not look like one.
    part("signal").animate({opacity: [0.55, 1]}, 180);
  }

  function follow(state, isCurrent) {
    const troubles = state.troubles ?? [state.text];
    if (troubles.length > part("troubles").childElementCount) sound("bad");
    part("troubles").replaceChildren(...troubles.map((text) => made("p", said(text))));
    if (!state.recent) return;
    page.csrf = state.csrf;
    if (state.stop && !stop) sound(state.stop.tone);
    if (Boolean(state.stop) !== Boolean(stop) && latest?.tone !== "ask") latest = null;
    stop = state.stop;
    if (isCurrent) drawPack(state.pack);
    if (isCurrent && !isLoaded) {
      recent = state.recent;
      latest ??= recent[0]?.tone === "ask" ? recent[0] : null;
      isLoaded = true;
    }
    draw();
  }

  async function poll() {
    for (;;) {
      const before = answered;
      const state = await ask(`/station/state${location.search}`);
      if (state) follow(state, before === answered && !isSending);
      part("away").hidden = document.hasFocus();
      await sleep(POLL_MS);
    }
  }

  function scanned(code, at_ms) {
    // randomUUID is missing on plain HTTP.
    queue.push({id: crypto.getRandomValues(new Uint32Array(3)).join("-"), code, at_ms, setup});
    keep();
    send();
  }

  document.adoptedStyleSheets = [paperSize];
  readScanner(part("code"), scanned);
  for (const button of document.querySelectorAll("[data-command]")) {
    button.addEventListener("click", () => scanned(button.dataset.command, Date.now()));
  }
  for (const change of ["focus", "blur"]) addEventListener(change, () => (part("away").hidden = document.hasFocus()));
  keep();
  send();
  poll();
})();
