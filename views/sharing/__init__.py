"""Taking results away: links, files and code."""
