"""The page: Panel and Bokeh, run by Pyodide in a web worker."""
