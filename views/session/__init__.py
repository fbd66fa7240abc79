"""One visitor's state, and their work off the event loop."""
