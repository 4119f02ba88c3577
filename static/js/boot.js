// A classic script, so that it also runs where modules cannot, and can say why.
(() => {
  const parsed = new Promise((resolve) => addEventListener("DOMContentLoaded", resolve));
  const fail = (english, slovak, czech) => parsed.then(() => {
    document.body.dataset.state = "failed";
    document.getElementById("loading-stage").textContent = { sk: slovak, cs: czech }[navigator.language.slice(0, 2)] || english;
  });
  // Browsers do not say which module failed, or why. So ask for the file again, and for all that it imports.
  const findFault = async (path, seen = new Set()) => {
    if (seen.has(path)) return null;
    seen.add(path);
    let response, text;
    try {
      response = await fetch(path, { signal: AbortSignal.timeout(5000) });
      if (path.startsWith("js/")) text = await response.text();
      else response.body?.cancel();
    } catch {
      return { path };
    }
    const type = response.headers.get("Content-Type")?.split(";")[0] || "?";
    if (!response.ok) return { path, status: response.status };
    if (path.endsWith(".js") ? !/(java|ecma)script/i.test(type) : type === "text/html") return { path, type };
    const imports = [...(text ?? "").matchAll(/^(?:import|export|\}) .*"\.\/(.+\.js)";$/gm)];
    return (await Promise.all(imports.map((match) => findFault(`js/${match[1]}`, seen)))).find(Boolean);
  };
  const describe = ({ path, status, type }) =>
    status ? [
      `The server answers ${status} for ${path}. Tell whoever runs this site.`,
      `Server na ${path} odpovedá ${status}. Oznámte to správcovi tejto stránky.`,
      `Server na ${path} odpovídá ${status}. Oznamte to správci této stránky.`,
    ] : type ? [
      `The server sends ${path} with the wrong type, ${type}. Tell whoever runs this site.`,
      `Server posiela ${path} s nesprávnym typom ${type}. Oznámte to správcovi tejto stránky.`,
      `Server posílá ${path} s nesprávným typem ${type}. Oznamte to správci této stránky.`,
    ] : [
      `${path} did not arrive. Check the connection and reload.`,
      `${path} sa nenačítal. Skontrolujte pripojenie a obnovte stránku.`,
      `${path} se nenačetl. Zkontrolujte připojení a obnovte stránku.`,
    ];
  window.explainLoadFailure = async (path, language) => {
    const fault = await findFault(path);
    return fault && describe(fault)[{ sk: 1, cs: 2 }[language] ?? 0];
  };
  // A worker from a blob is bound by the page's Content-Security-Policy. One from an address is not.
  const workerAddresses = {};
  window.startWorker = (path = "js/worker.js") => {
    // Firefox asks the network for a blob's static imports, and the service worker only for dynamic ones.
    // Messages that come meanwhile are held for the module.
    const source = `const early = [];
      onmessage = (event) => { event.stopImmediatePropagation(); early.push(event.data); };
      import(${JSON.stringify(new URL(path, location.href).href)}).then(() => {
        onmessage = null;
        for (const data of early) dispatchEvent(new MessageEvent("message", { data }));
      }, (error) => {
        onmessage = () => postMessage({ type: "failed", message: ${JSON.stringify(path)} + ": " + error.message });
        if (early.length) onmessage();
      });`;
    workerAddresses[path] ??= URL.createObjectURL(new Blob([source], { type: "text/javascript" }));
    return new Worker(workerAddresses[path], { type: "module" });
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
    window.firstWorker = window.startWorker();
    window.firstWorker.onerror = () => (window.firstWorker = null);
    // The modules look for the page's elements as they load.
    parsed.then(() => import("./main.js")).catch(async (error) => {
      const fault = await findFault("js/main.js");
      if (fault) return fail(...describe(fault));
      fail(
        `Part of the app could not be loaded (${error.message}). Check the connection and reload.`,
        `Časť aplikácie sa nepodarilo načítať (${error.message}). Skontrolujte pripojenie a obnovte stránku.`,
        `Část aplikace se nepodařilo načíst (${error.message}). Zkontrolujte připojení a obnovte stránku.`,
      );
    });
  }
})();
