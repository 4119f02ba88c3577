// Wires the page's buttons and events to the modules that do the work.
import { fillForm, focusField, watchForm, withoutReading } from "./form.js";
import { followRoute, openAsNew, openExample, openProjectFile, showWorkList } from "./navigation.js";
import { notify } from "./notices.js";
import { keepOffline, showOfflineState } from "./offline.js";
import { setPan, useTool } from "./plots.js";
import { t, watchSettings } from "./settings.js";
import { copyText, readFile, saveFile } from "./transfer.js";
import { ask, changeView, currentWork, edit, refresh, startEngine } from "./workbench.js";

const byId = (id) => document.getElementById(id);

/** For changes that replace a whole list, which the text box's own undo does not cover. */
function replaceList(changes, message, lasting = false) {
  const work = currentWork();
  const before = Object.fromEntries(Object.keys(changes).map((key) => [key, work.values[key] ?? ""]));
  edit(changes);
  notify(message, { lasting, action: { title: t("Undo"), run: () => work === currentWork() && edit(before) } });
}

/** Python works out the changes, from the values as they stand. */
async function editByAsking(request) {
  const work = currentWork();
  const before = work.values?.[request.field];
  const changes = (await ask(request))?.changes ?? {};
  if (work === currentWork() && work.values[request.field] === before && Object.keys(changes).length) edit(changes);
}

// A workbook's other sheets are not stored with the work, so they are at hand until the page closes.
const openedFiles = new WeakMap();

async function openFile(field, file, sheet = "") {
  const work = currentWork();
  const content = await readFile(file);
  const reply = content !== null && (await ask({ type: "upload", field, name: file.name, content, sheet }, t("Reading the file…")));
  if (!reply || work !== currentWork()) return;
  openedFiles.set(work, { ...openedFiles.get(work), [field]: file });
  replaceList(reply.changes, [t("{name} was opened.", { name: file.name }), ...reply.notes].join(" "), reply.notes.length > 0);
}

function openSheet(field, sheet) {
  const work = currentWork();
  const [file, name] = [openedFiles.get(work)?.[field], work.values[`${field}.file`]];
  if (file?.name === name) return openFile(field, file, sheet);
  fillForm(work.values);
  const action = { title: t("Open file"), run: () => actions.choose({ dataset: { field } }) };
  return notify(t("Only this sheet was kept. Open {name} again to choose another.", { name }), { action });
}

async function download(name) {
  const file = await ask({ type: "download", name }, t("Writing the file…"));
  if (file) saveFile(file);
}

function locate() {
  const work = currentWork();
  const found = ({ coords }) => {
    const [lat, lon] = [coords.latitude, coords.longitude].map((degrees) => `${degrees.toFixed(7)}°`);
    // The altitude is left out: phones disagree on whether it is above the ellipsoid or the sea.
    const position = { entry: "point", source: "wgs84", lat, lon, h: "", device: `${lat}|${lon}|${Math.ceil(coords.accuracy)}` };
    if (work === currentWork()) replaceList(position, t("The device's position was filled in."));
  };
  const failed = (error) => notify(t("The device gave no position ({cause}). Allow location for this page, or type the point.", { cause: error.message }), { error: true });
  notify(t("Looking for the device's position…"));
  navigator.geolocation.getCurrentPosition(found, failed, { enableHighAccuracy: true, timeout: 60_000 });
}

const actions = {
  example: ({ dataset }) => openExample(Number(dataset.number)),
  choose: ({ dataset }) => document.querySelector(`[data-upload="${dataset.field}"]`).click(),
  clear: ({ dataset: { field } }) => replaceList({ [field]: "", ...withoutReading(field) }, t("The list was cleared.")),
  detect: ({ dataset: { field } }) => edit({ [`${field}.columns`]: "" }),
  settle: ({ dataset: { field } }) => editByAsking({ type: "column", field }),
  download: ({ dataset }) => download(dataset.name),
  copy: () => copyText(ask({ type: "copy" }).then((reply) => reply?.text ?? null), t("The points were copied.")),
  link() {
    const instead = { action: { title: t("Save project"), run: () => download("project") } };
    const link = ask({ type: "link" }, undefined, instead).then((reply) => reply && new URL(reply.text, location.href).href);
    return copyText(link, t("The link was copied. It holds the whole calculation."));
  },
  locate,
  next: () => openAsNew({ type: "next" }),
  page: ({ dataset }) => changeView("pages", dataset.table, Number(dataset.page)),
  tool: useTool,
  pan: (control) => setPan(control, control.getAttribute("aria-pressed") !== "true"),
  goto: ({ dataset }) => focusField(dataset.field),
  jump: ({ dataset }) => byId(dataset.target).scrollIntoView(),
  work: showWorkList,
  settings: () => byId("settings").showModal(),
  close: (control) => control.closest("dialog").close(),
  chooseProject: () => byId("project-file").click(),
};

function closeMenus(except) {
  for (const menu of document.querySelectorAll(".menu[open]")) {
    if (menu === except) continue;
    if (menu.contains(document.activeElement)) menu.querySelector("summary").focus();
    menu.open = false;
  }
}

document.addEventListener("click", ({ target }) => {
  const control = target.closest("[data-action]");
  closeMenus(control ? null : target.closest(".menu"));
  if (control) actions[control.dataset.action](control);
});
document.addEventListener("keydown", ({ key }) => key === "Escape" && closeMenus());
byId("result").addEventListener("toggle", ({ target }) => target.dataset.fold && changeView("folds", target.dataset.fold, target.open), true);
byId("project-file").onchange = ({ target }) => target.files.length && openProjectFile(target.files[0]).finally(() => (target.value = ""));

watchForm({
  onEdit: edit,
  onFile: openFile,
  onSheet: openSheet,
  onColumn: (field, change) => editByAsking({ type: "column", field, ...change }),
  onPosition: (field) => editByAsking({ type: "position", field }),
  async onRecode(field, encoding) {
    edit((await ask({ type: "recode", field, encoding }))?.changes ?? {});
  },
});
watchSettings(() => {
  showOfflineState();
  refresh();
});
addEventListener("hashchange", () => {
  document.querySelector("dialog[open]")?.close();
  followRoute();
});
addEventListener("geocore-ready", keepOffline, { once: true });
startEngine();
followRoute();
