"""What the pages' plots share."""
