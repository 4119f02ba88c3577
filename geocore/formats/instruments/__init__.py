"""Total stations' files, one module to a format. Each reader gives points and measurements."""
