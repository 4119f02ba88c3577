"""What a task is made of: its form, its inputs, and what can be taken away."""
