"""The API's table of routes, and those routes that span several apps."""
