"""Tables of text or cells: finds what each column holds by weighing the evidence."""
