// Reads a scanner that acts as a keyboard. The field is read-only, which keeps an input method away from it,
// so its text is put together here from the keys.
"use strict";

function readScanner(field, onScan) {
  const LONGEST = 500;
  const STALE_MS = 10000;
  const SIGNS = {
    Minus: "-_", Equal: "=+", BracketLeft: "[{", BracketRight: "]}", Backslash: "\\|", Semicolon: ";:", Quote: "'\"",
    Backquote: "`~", Comma: ",<", Period: ".>", Slash: "/?", Space: "  ", NumpadSubtract: "--", NumpadDecimal: "..",
  };
  let typedAt = 0;

  // An input method that takes a key all the same hides its character, but not its place on a US keyboard.
  function atPlace({code, shiftKey}) {
    const [, kind, sign] = code.match(/^(Key|Digit|Numpad)(.)$/) ?? [];
    if (kind === "Key") return shiftKey ? sign : sign.toLowerCase();
    if (kind) return shiftKey && kind === "Digit" ? ")!@#$%^&*("[sign] : sign;
    return SIGNS[code]?.[Number(shiftKey)] ?? "";
  }

  function type(text, event) {
    // A key that someone leant on must not become part of the next serial.
    if (event.timeStamp - typedAt > STALE_MS) field.value = "";
    typedAt = event.timeStamp;
    field.value = (field.value + text).slice(0, LONGEST);
    event.preventDefault();
  }

  document.addEventListener("keydown", (event) => {
    field.focus();
    const isHidden = event.key === "Process" || event.key === "Unidentified";
    const key = isHidden ? atPlace(event) || event.code.replace("Numpad", "") : event.key;
    if (key === "Enter" || (key === "Tab" && field.value)) {
      const code = field.value.trim();
      field.value = "";
      event.preventDefault();
      if (code) onScan(code, Math.round(performance.timeOrigin + event.timeStamp));
    } else if (key === "Backspace" || key === "Escape") {
      field.value = key === "Escape" ? "" : field.value.slice(0, -1);
    } else if (event.ctrlKey && event.code === "KeyJ") {
      event.preventDefault(); // a scanner's line feed, which would open the browser's downloads
    } else if (key.length === 1 && (event.getModifierState("AltGraph") || !(event.ctrlKey || event.altKey || event.metaKey))) {
      type(key, event);
    }
  });
  // What a scanner spells with Alt and the number pad arrives only here.
  document.addEventListener("keypress", (event) => event.key.length === 1 && !event.ctrlKey && !event.metaKey && type(event.key, event));
  document.addEventListener("paste", (event) => type(event.clipboardData.getData("text").trim().replace(/\s+/g, " "), event));
  document.addEventListener("mousedown", (event) => {
    event.preventDefault();
    field.focus();
  });
  field.addEventListener("blur", () => setTimeout(() => field.focus()));
  field.focus();
}
