"""The settings, and the ways to change them."""

from recal.settings.changing import assignment, change, chosen, each_hub, load, parse_date, plain
from recal.settings.defaults import (
    ALL_MODELS,
    OWN_MEMBER,
    OWN_MODEL,
    AciSettings,
    CutPoints,
    Incomplete,
    LayoutSettings,
    MultiQTSettings,
    PaperSettings,
    PidSettings,
    Settings,
    Threshold,
)
from recal.settings.urls import Url, path_or_url

__all__ = [
    "ALL_MODELS",
    "OWN_MEMBER",
    "OWN_MODEL",
    "AciSettings",
    "CutPoints",
    "Incomplete",
    "LayoutSettings",
    "MultiQTSettings",
    "PaperSettings",
    "PidSettings",
    "Settings",
    "Threshold",
    "Url",
    "assignment",
    "change",
    "chosen",
    "each_hub",
    "load",
    "parse_date",
    "path_or_url",
    "plain",
]
