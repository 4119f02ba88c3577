"""What users keep: projects, links and keys, each with a version."""
