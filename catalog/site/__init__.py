"""Running the site: upgrades, middleware, the health check and the worker."""
