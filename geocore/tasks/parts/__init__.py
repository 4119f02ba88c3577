"""Fields, figures and report parts that several tasks share."""
