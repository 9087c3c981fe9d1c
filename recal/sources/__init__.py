"""Where bytes come from: a folder, GitHub, S3 or a web server, and the cache of downloads."""
