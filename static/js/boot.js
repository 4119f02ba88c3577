// A classic script, so that it also runs where modules cannot, and can say why.
(() => {
  const fail = (english, slovak, czech) => {
    const show = () => {
      document.body.dataset.state = "failed";
      document.getElementById("loading-stage").textContent = { sk: slovak, cs: czech }[navigator.language.slice(0, 2)] || english;
    };
    if (document.readyState === "loading") addEventListener("DOMContentLoaded", show);
    else show();
  };
  if (location.protocol === "file:") {
    fail(
      "Browsers do not run this from a file. In this folder run “python3 -m http.server”, then open http://localhost:8000.",
      "Prehliadač to zo súboru nespustí. V tomto priečinku spustite „python3 -m http.server“ a otvorte http://localhost:8000.",
      "Ze souboru to prohlížeč nespustí. V této složce spusťte „python3 -m http.server“ a otevřete http://localhost:8000.",
    );
  } else if (!(window.WebAssembly && window.Worker && window.DecompressionStream)) {
    fail(
      "This browser is too old, or has WebAssembly switched off. Use a current one.",
      "Tento prehliadač je príliš starý alebo má vypnuté WebAssembly. Použite aktuálny.",
      "Tento prohlížeč je příliš starý nebo má vypnuté WebAssembly. Použijte aktuální.",
    );
  } else {
    // Python takes longest, so it starts before anything else is even fetched.
    window.firstWorker = new Worker("js/worker.js", { type: "module" });
    window.firstWorker.onerror = () => (window.firstWorker = null);
    import("./main.js").catch((error) =>
      fail(
        `Part of the app could not be loaded (${error.message}). Check the connection and reload.`,
        `Časť aplikácie sa nepodarilo načítať (${error.message}). Skontrolujte pripojenie a obnovte stránku.`,
        `Část aplikace se nepodařilo načíst (${error.message}). Zkontrolujte připojení a obnovte stránku.`,
      ),
    );
  }
})();
