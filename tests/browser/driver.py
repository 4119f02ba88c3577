"""Works the page as a user would, and reads what it shows."""

import os
from pathlib import Path

import numpy as np
from playwright.sync_api import expect

# Set this to a folder to keep the screenshots, and look at them.
SCREENSHOTS = os.environ.get("GEOCORE_SCREENSHOTS")


class App:
    def __init__(self, page):
        self.page, self.errors = page, []
        page.set_default_timeout(60_000)
        page.on("pageerror", lambda error: self.errors.append(str(error)))
        page.on(
            "dialog",
            lambda dialog: (
                (self.errors.append(dialog.message), dialog.dismiss())
                if dialog.type == "alert"
                else dialog.accept()
            ),
        )

    def open(self, address, ready=True):
        self.page.goto(address)
        return self.ready() if ready else self

    def reload(self):
        self.page.reload()
        return self.ready()

    def ready(self):
        self.page.wait_for_selector('body:is([data-state="ready"], [data-state="failed"])')
        assert self.page.get_attribute("body", "data-state") == "ready", self.page.text_content(
            "#loading"
        )
        return self.settle()

    def wait_for(self, name, value):
        expect(self.page.locator("body")).to_have_attribute(f"data-{name}", value)
        return self

    def settle(self):
        self.page.wait_for_selector("#result:not([aria-busy])", state="attached")
        return self

    def go(self, task):
        self.page.click(f'nav a[href="#/{task}"]')
        return self.wait_for("task", task).settle()

    def enter(self, **values):
        for key, value in values.items():
            control = self.page.locator(f'#form [name="{key}"]')
            is_choice = control.evaluate("control => control.tagName") == "SELECT"
            control.select_option(value) if is_choice else control.fill(value)
            self.settle()
        return self

    def value(self, key):
        return self.page.input_value(f'#form [name="{key}"]')

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()
        return self.settle()

    def example(self, title):
        self.page.click("#form .menu summary")
        return self.press(title)

    def setting(self, name, value):
        self.page.click('[data-action="settings"]')
        self.page.select_option(f"#{name}", value)
        self.page.keyboard.press("Escape")
        return self.settle()

    def unfold(self, key):
        self.page.click(f"#section-{key} > summary")
        self.page.wait_for_selector(f"#section-{key} .blocks")
        return self.settle()

    def upload(self, key, name, content):
        self.page.set_input_files(
            f'[data-upload="{key}"]',
            {"name": name, "mimeType": "application/octet-stream", "buffer": content},
        )

    def download(self, name):
        button = self.page.locator(f'#form [data-name="{name}"], #result [data-name="{name}"]')
        if not button.is_visible():
            self.page.click("#result .menu summary")
        with self.page.expect_download() as started:
            button.click()
        return Path(started.value.path()).read_bytes()

    def notice(self, words):
        expect(self.page.locator("#notices")).to_contain_text(words)
        return self.settle()

    def cells(self, table):
        rows = self.page.locator(f'[data-table="{table}"] tbody tr')
        return {
            cells[0]: cells[1:]
            for cells in rows.evaluate_all(
                "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))"
            )
        }

    def numbers(self, table, columns):
        return np.array(
            [[cells[column] for column in columns] for cells in self.cells(table).values()], float
        )

    def facts(self, *keys):
        texts = (
            self.page.locator(f'#result tr[data-key="{key}"] td').all_text_contents()
            for key in keys
        )
        return [float("".join(parts[:2]).split()[0]) for parts in texts]

    def plot(self, index, part):
        """The data that Bokeh holds for one of the plots on show."""
        name = self.page.locator("#result [data-plot]").nth(index).get_attribute("data-plot")
        expect(self.page.locator(f'[data-plot="{name}"] canvas').first).to_be_visible()
        script = """name => {
            const { data } = Bokeh.documents.at(-1).get_model_by_name(name);
            const plain = column => Array.from(column, cell => cell.buffer ? [...cell] : cell);
            return Object.fromEntries(Object.keys(data).map(key => [key, plain(data[key])]));
        }"""
        return self.page.evaluate(script, f"{name}-{part}")

    def mark(self, index, label):
        marks = self.plot(index, "marks")
        return [marks[axis][marks["label"].index(label)] for axis in "xy"]

    def screenshot(self, name):
        if SCREENSHOTS:
            self.page.wait_for_timeout(300)
            self.page.screenshot(path=Path(SCREENSHOTS) / f"{name}.png", full_page=True)
