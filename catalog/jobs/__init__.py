"""The list of background jobs, their reports, and stopping or undoing them."""
