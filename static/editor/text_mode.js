// The editor of tagged lines.
