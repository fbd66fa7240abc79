collect_ignore = ["record.py"]  # It runs only on release 0.1.
