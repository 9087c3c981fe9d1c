"""Where bytes come from: a folder, GitHub or a web server, and the cache of downloads."""
