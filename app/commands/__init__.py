"""One module a command. Each has a click `command` that returns its exit status."""
