"""Temporary relations pass between SQL files by name, so each file states those that it reads and leaves."""

import re

from recal import sql
from support import ROOT

CREATED = r"create (?:or replace )?temp(?:orary)? (?:table|view) (?:if not exists )?(\w+)"
USED = r"\b(?:from|join|using|update|into) (\w+)\b(?![.(])"
CHANGED = r"\b(?:update|insert into|delete from) (\w+)\b(?!\.)"
DROPPED = r"drop (?:table|view) (?:if exists )?(\w+)"
FILES = {
    path.relative_to(sql.FOLDER).with_suffix("").as_posix(): path.read_text()
    for path in sorted(sql.FOLDER.rglob("*.sql"))
    if path.parent.name not in ("views", "migrations", "examples")
}
PYTHON = "".join(path.read_text() for path in ROOT.glob("recal/**/*.py"))
GIVEN_BY_PYTHON = set(re.findall(r'\.register\(\s*"(\w+)"', PYTHON))
TEMPORARY = GIVEN_BY_PYTHON | {name for text in FILES.values() for name in re.findall(CREATED, text)}
FROM_READING = {"store", "checks", "members"}  # the folders that take what `read` leaves


def traced(text):
    """Return the temporary relations that a file's statements need beforehand, and those that they make or change."""
    reads, leaves = set(), set()
    for statement in re.sub(r"\s+", " ", re.sub(r"--.*", "", text)).split(";"):
        own = set(re.findall(r"(?:with|,) (\w+)(?: \([\w, ]+\))? as (?:materialized )?\(", statement))
        reads |= (set(re.findall(USED, statement)) & TEMPORARY) - own - leaves
        leaves |= {*re.findall(CREATED, statement), *re.findall(CHANGED, statement)} & TEMPORARY
        leaves -= set(re.findall(DROPPED, statement))
    return reads, leaves


def stated(text):
    return tuple(
        {name for line in re.findall(rf"^-- {word}: (.*)", text, re.MULTILINE) for name in line.split(", ")}
        for word in ("Reads", "Leaves")
    )


def test_tracing_tells_what_a_file_needs_from_what_it_makes():
    text = (
        "create temp table kept as from staged; create temp table fresh as with codes as (from kept) from codes;"
        "drop table kept; delete from due; -- from series"
    )
    assert traced(text) == ({"staged", "due"}, {"fresh", "due"})


def test_each_file_says_what_it_reads_and_leaves():
    assert {name: stated(text) for name, text in FILES.items()} == {name: traced(text) for name, text in FILES.items()}


def test_no_file_depends_on_what_an_unrelated_one_left():
    def folder(name):
        return name.partition("/")[0]

    for name, text in FILES.items():
        related = {folder(name), *(["read"] if folder(name) in FROM_READING else [])}
        made = {one for other in FILES if folder(other) in related for one in re.findall(CREATED, FILES[other])}
        assert traced(text)[0] <= made | GIVEN_BY_PYTHON, name
