"""What all else stands on: errors, findings, languages, numbers, points and the working."""
