"""Lessons: a few steps each, which set up a real page and ask the reader to try something."""

from .files import LESSONS, add_folder
from .page import LessonsPage

__all__ = ["LESSONS", "LessonsPage", "add_folder"]
