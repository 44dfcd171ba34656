"""Mail: the outbox that actions write to, and its delivery by the worker."""
