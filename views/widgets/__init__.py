"""Controls whose values are plain JSON, so that links and lessons can set them."""
