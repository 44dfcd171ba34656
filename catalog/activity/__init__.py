"""What people have created, changed and reviewed, and how long submissions wait."""
