"""Entry points: the Prefect flow and the command line. They only wire the library's steps together."""
