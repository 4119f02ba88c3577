"""A user's work for a test to start from."""

TRIANGLE = "A 420000 1230000 300\nB 420030 1230000 301\nC 420030 1230040 312"
_STORE = """([records, settings]) => new Promise(done => {
    localStorage.setItem("geocore-settings", JSON.stringify(settings));
    const request = indexedDB.open(`geocore:${new URL(".", location.href).pathname}`, 1);
    request.onupgradeneeded = () => {
        const store = request.result.createObjectStore("work", { keyPath: "id" });
        store.createIndex("recent", ["task", "updated"]);
        records.forEach(record => store.put(record));
    };
    request.onsuccess = () => done(request.result.close());
})"""


def with_triangle(app):
    return app.enter(points=TRIANGLE, system="sk-jtsk").click("add")


def record(task, values):
    return {"id": task, "updated": 1, "version": 2, "task": task, "values": values}


def store_records(visit, records, settings=None, **options):
    """As an earlier release left them. The app is not started."""
    app = visit("licences.txt", ready=False, **options)
    app.page.evaluate(_STORE, [records, settings or {}])
    return app
