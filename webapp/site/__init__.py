"""The application inside the static site: Pyodide, in a web worker."""
